#include "tests/support/unit.h"

#include "surfaces/evdev/decode.h"
#include "tests/support/reports.h"

struct row {
    uint16_t type, code;
    int value;
    const char *events;
};

static void assert_rows(xp_evdev_decoder *decoder, const struct row *rows)
{
    for (; rows->events; rows++) {
        xp_events events = {0};
        struct input_event event = {.type = rows->type, .code = rows->code, .value = rows->value};
        xp_evdev_decode(decoder, &event, &events);
        assert_string_equal(events_text(XP_BUS_EVDEV, NULL, &events), rows->events);
    }
}

static void events_decode(void **state)
{
    (void)state;
    xp_evdev_decoder decoder = {.axes = {[ABS_X] = {.minimum = -100, .maximum = 300},
                                         [ABS_Y] = {.minimum = INT32_MIN, .maximum = INT32_MAX}}};
    assert_rows(&decoder, (const struct row[]){
                              {EV_KEY, KEY_ENTER, 1, "KEY_ENTER=1"},
                              {EV_KEY, KEY_ENTER, 2, ""},
                              {EV_KEY, 0x2fe, 1, "KEY_CODE766=1"},
                              {EV_KEY, 0xffff, 1, ""},
                              {EV_ABS, ABS_X, 0, "ABS_X=0.25"},
                              {EV_ABS, ABS_X, 999, "ABS_X=1"},
                              {EV_ABS, ABS_Y, 0, "ABS_Y=0.5"},
                              {EV_ABS, ABS_Z, 5, ""}, /* it has no range */
                              {EV_REL, REL_DIAL, -3, "REL_DIAL=-3"},
                              {EV_REL, REL_WHEEL_HI_RES, 120, ""},
                              {EV_MSC, MSC_SCAN, 458792, ""},
                              {0},
                          });
}

static void a_shuttle_gives_positions(void **state)
{
    (void)state;
    assert_rows(&(xp_evdev_decoder){.shuttle = true},
                (const struct row[]){
                    {EV_REL, REL_DIAL, 255, ""}, /* only where it stands */
                    {EV_REL, REL_WHEEL, 7, "REL_WHEEL=1"},
                    {EV_SYN, SYN_REPORT, 0, ""},
                    {EV_REL, REL_DIAL, 1, "REL_DIAL=2"},
                    {EV_SYN, SYN_REPORT, 0, "REL_WHEEL=0.5"},
                    {EV_REL, REL_DIAL, 254, "REL_DIAL=-3"},
                    {0},
                });
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(events_decode),
        cmocka_unit_test(a_shuttle_gives_positions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
