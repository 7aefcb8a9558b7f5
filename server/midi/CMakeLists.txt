carillon_layer(midi PUBLIC carillon_rt)
