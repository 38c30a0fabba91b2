#include "tests/support/unit.h"

#include "surfaces/usb/arrival.h"
#include "tests/support/reports.h"

#define OPENED_NS (7 * XP_NS_PER_SECOND)

static const xp_usb_model *model;
static xp_usb_arrival arrival;

static void open_panel(uint16_t vendor, uint16_t product)
{
    model = usb_model(vendor, product);
    arrival = (xp_usb_arrival){&model->model, OPENED_NS};
}

/* Whether the keys of a report that starts so, this long after opening, are acted on. */
static bool counts(int ms, const uint8_t *head, size_t head_size)
{
    uint8_t report[XP_USB_REPORT_MAX] = {0};
    memcpy(report, head, head_size);
    xp_events events = {0};
    assert_int_equal(model->protocol->decode(model, report, model->input_size, &events), 0);
    xp_usb_arrival_judge(&arrival, &events, OPENED_NS + ms * XP_NS_PER_MS);
    return !events.snapshot;
}

static void a_report_that_was_waiting_is_no_press(void **state)
{
    (void)state;
    open_panel(0x0fd9, 0x0080);
    assert_false(counts(1, XP_BYTES(1, 0, 15, 0, 1)));
    assert_false(counts(2, XP_BYTES(1, 0, 15, 0, 0, 1)));
    assert_true(counts(300, XP_BYTES(1, 0, 15, 0, 0, 1, 1)));
}

static void the_first_press_counts_unless_another_key_was_held(void **state)
{
    (void)state;
    open_panel(0x0fd9, 0x0080);
    assert_true(counts(900, XP_BYTES(1, 0, 15, 0, 1)));
    assert_true(counts(901, XP_BYTES(1, 0, 15, 0, 0, 1, 1)));

    open_panel(0x0fd9, 0x0084);
    assert_true(counts(900, XP_BYTES(1, 3, 5, 0, 1, 1, 1))); /* two dials turn */
    assert_false(counts(901, XP_BYTES(1, 0, 8, 0, 1, 1)));
    assert_true(counts(902, XP_BYTES(1, 0, 8, 0, 1, 1, 1)));
}

static void x_keys_count_as_soon_as_they_have_answered(void **state)
{
    (void)state;
    open_panel(0x05f3, 0x04fb);
    assert_false(counts(1, XP_BYTES(0, 0, 1)));
    assert_false(counts(2, XP_BYTES(0, 2, 1)));
    assert_true(counts(3, XP_BYTES(0, 0, 3)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_report_that_was_waiting_is_no_press),
        cmocka_unit_test(the_first_press_counts_unless_another_key_was_held),
        cmocka_unit_test(x_keys_count_as_soon_as_they_have_answered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
