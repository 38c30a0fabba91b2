#include "tests/support/unit.h"

#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>
#include <string.h>

#include "matrix/sources/conform/conformer.h"
#include "matrix/sources/conform/samples.h"

static xp_format format;
static xp_conformer conformer;

static int set_up(void **state)
{
    (void)state;
    return xp_format_parse(&format, "200x100p25", NULL) ||
           xp_conformer_init(&conformer, &format, false, NULL);
}

static int tear_down(void **state)
{
    (void)state;
    xp_conformer_clear(&conformer);
    return 0;
}

/* Zeros, in rows with no padding, in a buffer with just `spare` bytes after the last. */
static AVFrame *make_picture(enum AVPixelFormat pixels, int width, int height, int spare)
{
    AVFrame *picture = av_frame_alloc();
    assert_non_null(picture);
    picture->format = pixels;
    picture->width = width;
    picture->height = height;
    picture->buf[0] = av_buffer_allocz(av_image_get_buffer_size(pixels, width, height, 1) + spare);
    av_image_fill_arrays(picture->data, picture->linesize, picture->buf[0]->data, pixels, width,
                         height, 1);
    return picture;
}

static xp_frame *conform(const AVFrame *picture)
{
    xp_frame *frame;
    xp_error err;
    if (xp_conformer_make(&conformer, picture, &frame, &err) < 0)
        fail_msg("%s", err.text);
    return frame;
}

static void test_a_buffer_is_lent_only_if_it_can_be_read_in_whole_blocks(void **state)
{
    (void)state;
    const int needed = (256 - 200) * 2;
    for (int spare = needed - 1; spare <= needed; spare++) {
        AVFrame *picture = make_picture(AV_PIX_FMT_YUYV422, 200, 100, spare);
        picture->data[0][200 * 2 * 100 - 1] = 77;
        xp_frame *frame = conform(picture);
        assert_int_equal(frame->layout, XP_LAYOUT_YUYV);
        assert_int_equal(frame->planes[0] == picture->data[0], spare == needed);
        assert_int_equal(((uint8_t *)xp_frame_row(frame, 0, 99))[399], 77);
        xp_frame_release(&frame);
        xp_stock_sweep(&conformer.stock);
        assert_int_equal(av_buffer_get_ref_count(picture->buf[0]), 1);
        av_frame_free(&picture);
    }
}

static void test_a_graphic_says_what_it_covers(void **state)
{
    (void)state;
    AVFrame *picture = make_picture(AV_PIX_FMT_RGBA, 200, 100, 0);
    xp_frame *frame = conform(picture);
    assert_int_equal(frame->covered.width * frame->covered.height, 0);
    xp_frame_release(&frame);
    for (int row = 30; row < 50; row++)
        memset(picture->data[0] + row * picture->linesize[0] + 4 * 21, 255, 4 * 40);
    frame = conform(picture);
    assert_memory_equal(&frame->covered, (&(xp_rect){20, 30, 42, 20}), sizeof(xp_rect));
    assert_int_equal(((int16_t *)xp_frame_row(frame, XP_PLANE_ALPHA, 30))[21], XP_OPAQUE);
    assert_int_equal(((int16_t *)xp_frame_row(frame, XP_PLANE_Y, 30))[21], XP_LEVEL_WHITE);
    xp_frame_release(&frame);
    av_frame_free(&picture);
}

static void test_every_pixel_format_converts_at_awkward_sizes(void **state)
{
    (void)state;
    static const int sizes[][2] = {{1, 1}, {33, 17}, {401, 3}};
    for (const AVPixFmtDescriptor *pixels = NULL; (pixels = av_pix_fmt_desc_next(pixels));) {
        enum AVPixelFormat id = av_pix_fmt_desc_get_id(pixels);
        if (pixels->flags & AV_PIX_FMT_FLAG_HWACCEL || !xp_sampling_describe(&(xp_sampling){0}, id))
            continue;
        for (size_t i = 0; i < XP_COUNT_OF(sizes); i++) {
            AVFrame *picture = make_picture(id, sizes[i][0], sizes[i][1], 8);
            xp_frame *frame = conform(picture);
            assert_int_equal(frame->layout == XP_LAYOUT_KEYED,
                             (pixels->flags & AV_PIX_FMT_FLAG_ALPHA) != 0);
            xp_frame_release(&frame);
            av_frame_free(&picture);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_buffer_is_lent_only_if_it_can_be_read_in_whole_blocks),
        cmocka_unit_test(test_a_graphic_says_what_it_covers),
        cmocka_unit_test(test_every_pixel_format_converts_at_awkward_sizes),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
