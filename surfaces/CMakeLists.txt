xp_layer(surfaces LAYERS engine PACKAGES alsa libevdev libjpeg liblo libusb-1.0 libuv>=1.38 sdl2>=2.26)
target_compile_definitions(surfaces PRIVATE XP_VERSION="${PROJECT_VERSION}")

add_executable(crosspoint cli/main.c)
target_compile_options(crosspoint PRIVATE -Wconversion)
target_link_libraries(crosspoint PRIVATE surfaces)
