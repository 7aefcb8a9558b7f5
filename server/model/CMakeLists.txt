carillon_layer(model)
