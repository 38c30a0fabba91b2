xp_layer(engine LAYERS effects audio PACKAGES jansson libosmo-fl2k)
