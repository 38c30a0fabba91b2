/* The machine's sound cards. These calls may wait, so never from the frame thread. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#define XP_DEVICE_SIZE 256

/* Every capture and playback device, as lines to paste into a show file. */
void xp_card_survey_print(FILE *to);

/* Appends to `text` which devices there are for one direction, and which of them are busy. */
void xp_card_survey_append(char *text, size_t size, bool playback);

/* Finds the capture device that is on the same USB device as a camera, such as /dev/video0. `sys`
 * is where sysfs is mounted. False if there is none, or no such camera. */
bool xp_card_survey_camera(char device[XP_DEVICE_SIZE], const char *camera, const char *sys);
