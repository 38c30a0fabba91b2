/* tool_replay FOLDER: plays recordings of real X-keys panels, from the tests of SuperFlyTV/xkeys,
 * through the decoder, and compares what it finds with what that library found. */
#include "tests/support/unit.h"

#include <glob.h>
#include <jansson.h>
#include <limits.h>
#include <math.h>

#include "tests/support/reports.h"

static const char *folder;

static const char *text_in(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_string_value(json_is_array(value) ? json_array_get(value, 0) : value);
}

static long number_after(const char *text, const char *word)
{
    assert_non_null(strstr(text, word));
    return strtol(strstr(text, word) + strlen(word), NULL, 10);
}

/* Applies a line such as "Button 9 pressed.  Metadata: row: 1, col: 2" to the values by code. */
static void expect(double *values, const xp_model *model, const char *description)
{
    if (strstr(description, "T-bar")) {
        values[code_named(model, "tbar")] = (double)number_after(description, "value: ") / 255;
        return;
    }
    char name[32] = "switch";
    long row = number_after(description, "row: "), column = number_after(description, "col: ");
    if (row)
        snprintf(name, sizeof name, "%c%ld", (char)('A' + row - 1), column);
    assert_true(code_named(model, name) >= 0);
    values[code_named(model, name)] = strstr(description, "pressed") != NULL;
}

static void replay_inputs(const xp_usb_model *model, const json_t *records)
{
    double expected[256] = {0};
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        uint8_t report[XP_USB_REPORT_MAX];
        size_t size = bytes_from_hex(report, text_in(record, "data"));
        xp_events events = {0};
        expect(expected, &model->model, text_in(record, "description"));
        assert_int_equal(model->protocol->decode(model, report, size, &events), 0);
        assert_true(events.count >= 24 && !events.snapshot);
        for (int n = 0; n < events.count; n++)
            if (fabs(events.items[n].value - expected[events.items[n].code]) > 1e-9)
                fail_msg("%s, report %zu: code %d differs", model->model.id, i,
                         events.items[n].code);
    }
}

/* Whether the library sent a report that starts the same, after hidapi's leading zero. */
static bool was_sent(const json_t *actions, const xp_usb_report *report, size_t length)
{
    for (size_t i = 0; i < json_array_size(actions); i++) {
        const json_t *sent = json_object_get(json_array_get(actions, i), "sentData");
        for (size_t n = 0; n < json_array_size(sent); n++) {
            uint8_t bytes[XP_USB_REPORT_MAX];
            size_t size = bytes_from_hex(bytes, json_string_value(json_array_get(sent, n)));
            if (size == report->size + 1 && memcmp(bytes + 1, report->bytes, length) == 0)
                return true;
        }
    }
    return false;
}

static void compare_outputs(const xp_usb_model *model, const json_t *actions)
{
    xp_usb_batch batch = {0};
    model->protocol->paint(model, &(xp_key_look){0, XP_LAMP_PREVIEW, XP_LAMP_AIR}, NULL, &batch);
    model->protocol->part(model, &batch);
    assert_int_equal(batch.count, 5);
    for (int i = 0; i < batch.count; i++)
        assert_true(was_sent(actions, &batch.reports[i], 3));
}

static void recordings_decode_as_they_were_described(void **state)
{
    (void)state;
    char pattern[PATH_MAX];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/*.json", folder);
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        json_t *root = json_load_file(found.gl_pathv[i], 0, NULL);
        const json_t *product = json_object_get(json_object_get(root, "device"), "productId");
        const json_t *records = json_object_get(root, "events");
        const xp_usb_model *model = usb_model(0x05f3, (uint16_t)json_integer_value(product));
        assert_true(model && json_array_size(records) > 0);
        replay_inputs(model, records);
        compare_outputs(model, json_object_get(root, "actions"));
        print_message("%s: %zu reports\n", model->model.name, json_array_size(records));
        json_decref(root);
    }
    globfree(&found);
}

int main(int argc, char **argv)
{
    folder = argc > 1 ? argv[1] : ".";
    const struct CMUnitTest tests[] = {cmocka_unit_test(recordings_decode_as_they_were_described)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
