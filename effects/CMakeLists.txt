xp_layer(effects LAYERS matrix)
