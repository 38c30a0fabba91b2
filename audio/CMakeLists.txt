xp_layer(audio LAYERS matrix PACKAGES alsa libebur128 libavfilter libavutil libswresample)
