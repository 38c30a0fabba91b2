/* to = v4l2:DEVICE: feeds a loopback camera, so that a video call can pick the programme. */
#include <fcntl.h>
#include <libavdevice/avdevice.h>
#include <linux/videodev2.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "engine/outputs/kinds.h"
#include "engine/outputs/movie.h"
#include "matrix/signal/words.h"

struct camera_sink {
    xp_recipe recipe;
    const char *device;
    xp_movie *movie;
};

static bool claims(const xp_sink_keys *keys)
{
    return keys->encode == XP_ENCODE_NONE && xp_text_after(keys->to, "v4l2:");
}

static int create(void *self, xp_sink *sink, xp_error *err)
{
    (void)err;
    struct camera_sink *camera = self;
    camera->device = xp_text_after(sink->keys.to, "v4l2:");
    if (!camera->device[0])
        xp_problems_add(sink->studio->problems, xp_section_place(sink->section, "to"),
                        "v4l2: needs a device, as in v4l2:/dev/video10");
    avdevice_register_all();
    xp_recipe_choose(&camera->recipe, sink, "v4l2");
    return 0;
}

/* FFmpeg would say only "invalid argument" of the usual mistakes. */
static int probe(const char *device, xp_error *finding)
{
    int fd = open(device, O_RDWR | O_NONBLOCK | O_CLOEXEC), code = errno;
    if (fd < 0)
        return xp_fail(finding, -code, "cannot open %s: %s%s", device, strerror(code),
                       code == ENOENT ? "; is the v4l2loopback module loaded?" : "");
    struct v4l2_capability about = {0};
    bool fits =
        ioctl(fd, VIDIOC_QUERYCAP, &about) == 0 && about.device_caps & V4L2_CAP_VIDEO_OUTPUT;
    close(fd);
    if (!fits)
        return xp_fail(finding, -ENODEV, "%s does not take pictures; name a v4l2loopback device",
                       device);
    xp_error_set(finding, "%s takes pictures", device);
    return 0;
}

static int check(void *self, xp_error *finding)
{
    return probe(((struct camera_sink *)self)->device, finding);
}

static int open_device(void *self, int64_t first_frame, xp_error *err)
{
    (void)first_frame;
    struct camera_sink *camera = self;
    xp_outlet outlet = {.name = camera->device};
    int rc = probe(camera->device, err);
    return rc < 0 ? rc : xp_movie_open(&camera->movie, &camera->recipe, &outlet, err);
}

static int write_parcel(void *self, const xp_parcel *parcel, xp_error *err)
{
    return xp_movie_write(((struct camera_sink *)self)->movie, parcel, err);
}

static int close_device(void *self, xp_error *err)
{
    return xp_movie_close(&((struct camera_sink *)self)->movie, err);
}

const xp_sink_kind xp_camera_sink = {
    sizeof(struct camera_sink), xp_recipe_keys,        claims, create, check, .open = open_device,
    .write = write_parcel,      .close = close_device,
};
