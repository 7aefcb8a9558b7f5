carillon_layer(rt PUBLIC Threads::Threads)
