xp_layer(matrix PACKAGES
    libavcodec libavdevice libavfilter libavformat libavutil libswresample libswscale pangocairo
    zimg)
