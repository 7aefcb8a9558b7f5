carillon_layer(rt)
