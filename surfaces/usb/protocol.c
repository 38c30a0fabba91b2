#include "surfaces/usb/protocol.h"

#include <assert.h>
#include <string.h>

const xp_usb_model *xp_usb_model_at(int index)
{
    static const xp_usb_model *const families[] = {xp_xkeys_models, xp_stream_deck_models};
    for (size_t i = 0; i < XP_COUNT_OF(families); i++)
        for (const xp_usb_model *model = families[i]; model->protocol; model++)
            if (index-- == 0)
                return model;
    return NULL;
}

static bool lists(const uint16_t *products, uint16_t product)
{
    while (*products && *products != product)
        products++;
    return *products;
}

const xp_usb_model *xp_usb_model_find(uint16_t vendor, uint16_t product, bool *mute)
{
    const xp_usb_model *model;
    for (int i = 0; (model = xp_usb_model_at(i)); i++) {
        *mute = lists(model->mute_products, product);
        if (model->protocol->vendor == vendor && (*mute || lists(model->products, product)))
            break;
    }
    return model;
}

xp_usb_report *xp_usb_batch_add(xp_usb_batch *batch, size_t size, const uint8_t *head,
                                size_t head_size)
{
    assert(batch->count < XP_USB_BATCH_MAX && head_size <= size && size <= XP_USB_REPORT_MAX);
    xp_usb_report *report = &batch->reports[batch->count++];
    *report = (xp_usb_report){.size = size};
    memcpy(report->bytes, head, head_size);
    return report;
}
