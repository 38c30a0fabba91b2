xp_layer(engine LAYERS effects audio PACKAGES jansson)
