xp_layer(matrix PACKAGES
    jansson libavcodec libavdevice libavfilter libavformat libavutil libswresample libswscale pangocairo
    xcb zimg)
