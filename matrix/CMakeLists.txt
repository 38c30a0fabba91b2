xp_layer(matrix PACKAGES
    jansson libavcodec libavdevice libavfilter libavformat libavutil>=57.28 libswresample libswscale
    pangocairo xcb zimg)
