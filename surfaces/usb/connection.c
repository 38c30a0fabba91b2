#include "surfaces/usb/connection.h"

#include <stdlib.h>
#include <string.h>

#include "surfaces/usb/arrival.h"
#include "surfaces/usb/protocol.h"

enum {
    INTERFACE = 0,
    HID_SET_REPORT = 0x09,
    HID_OUTPUT = 0x0200,
    HID_FEATURE = 0x0300,
    PACKET_SIZE_BITS = 0x7ff,
    INPUT_MAX = 2048,
    NO_TIMEOUT = 0, /* libusb's own would need us to ask it when they are due */
};

struct endpoints {
    uint8_t in, out; /* `out` is 0 if output goes by the control pipe */
    size_t in_packet;
};

struct xp_usb_connection {
    xp_panel_link *link; /* NULL once it is closing */
    const xp_usb_model *model;
    libusb_device_handle *handle;
    struct endpoints endpoints;
    xp_usb_arrival arrival;
    struct libusb_transfer *reader, *writer;
    bool reading, writing, painting, parted;
    uint8_t halted;      /* an endpoint that has stalled, or 0 */
    uint64_t written_ms; /* when the write in hand began */
    xp_usb_closed *closed;
    void *user;

    /* Times the parting words. Closing it leaves libusb's callbacks, in which a device cannot be
     * closed. */
    uv_timer_t ending;
    uv_work_t painter; /* owns `look`, `lettering` and `batch` while `painting` */
    xp_key_look look;
    xp_lettering *lettering;
    xp_usb_batch batch;
    int sent; /* of the batch */
    uint8_t input[INPUT_MAX];
    _Alignas(uint16_t) uint8_t output[LIBUSB_CONTROL_SETUP_SIZE + XP_USB_REPORT_MAX];
};

static void advance(xp_usb_connection *connection);

static void destroy(xp_usb_connection *connection)
{
    libusb_free_transfer(connection->reader);
    libusb_free_transfer(connection->writer);
    if (connection->handle) {
        if (connection->halted) /* or it would fail again as soon as it is reopened */
            libusb_clear_halt(connection->handle, connection->halted);
        libusb_release_interface(connection->handle, INTERFACE);
        libusb_close(connection->handle);
    }
    xp_lettering_destroy(&connection->lettering);
    free(connection);
}

static void on_ended(uv_handle_t *handle)
{
    xp_usb_connection *connection = handle->data;
    xp_usb_closed *closed = connection->closed;
    void *user = connection->user;
    destroy(connection);
    closed(user);
}

/* While closing, a failure only gives up the parting words. */
static void fail(xp_usb_connection *connection, const struct libusb_transfer *transfer)
{
    if (transfer->status == LIBUSB_TRANSFER_STALL)
        connection->halted = transfer->endpoint;
    if (connection->link) {
        xp_link_lose(connection->link);
        return;
    }
    if (connection->parted)
        connection->sent = connection->batch.count;
    advance(connection);
}

static void take_report(xp_usb_connection *connection, const struct libusb_transfer *transfer)
{
    xp_events events = {0};
    size_t size = (size_t)transfer->actual_length;
    if (transfer->status == LIBUSB_TRANSFER_OVERFLOW ||
        (size && connection->model->protocol->decode(connection->model, transfer->buffer, size,
                                                     &events) < 0)) {
        xp_link_ignore(connection->link);
        return;
    }
    xp_usb_arrival_judge(&connection->arrival, &events, xp_time_now_ns());
    xp_link_input(connection->link, &events);
}

static void LIBUSB_CALL on_read(struct libusb_transfer *transfer)
{
    xp_usb_connection *connection = transfer->user_data;
    connection->reading = false;
    if (!connection->link) {
        advance(connection);
        return;
    }
    if (transfer->status == LIBUSB_TRANSFER_COMPLETED ||
        transfer->status == LIBUSB_TRANSFER_OVERFLOW) {
        take_report(connection, transfer);
        connection->reading = libusb_submit_transfer(transfer) == 0;
    }
    if (!connection->reading)
        fail(connection, transfer);
}

static void LIBUSB_CALL on_written(struct libusb_transfer *transfer)
{
    xp_usb_connection *connection = transfer->user_data;
    connection->writing = false;
    /* A stall on the control pipe only says that this model does not know that report. */
    bool declined =
        transfer->status == LIBUSB_TRANSFER_STALL && transfer->type == LIBUSB_TRANSFER_TYPE_CONTROL;
    if (transfer->status != LIBUSB_TRANSFER_COMPLETED && !declined) {
        fail(connection, transfer);
        return;
    }
    if (connection->link)
        connection->link->trouble.text[0] = '\0';
    advance(connection);
}

static bool write_next(xp_usb_connection *connection)
{
    const xp_usb_report *report = &connection->batch.reports[connection->sent++];
    uint8_t *data = connection->output + LIBUSB_CONTROL_SETUP_SIZE;
    memcpy(data, report->bytes, report->size);
    if (report->feature || !connection->endpoints.out) {
        int value = (report->feature ? HID_FEATURE : HID_OUTPUT) |
                    (connection->model->protocol->numbered ? data[0] : 0);
        libusb_fill_control_setup(
            connection->output, LIBUSB_REQUEST_TYPE_CLASS | LIBUSB_RECIPIENT_INTERFACE,
            HID_SET_REPORT, (uint16_t)value, INTERFACE, (uint16_t)report->size);
        libusb_fill_control_transfer(connection->writer, connection->handle, connection->output,
                                     on_written, connection, NO_TIMEOUT);
    } else {
        libusb_fill_interrupt_transfer(connection->writer, connection->handle,
                                       connection->endpoints.out, data, (int)report->size,
                                       on_written, connection, NO_TIMEOUT);
    }
    connection->written_ms = uv_now(connection->ending.loop);
    return connection->writing = libusb_submit_transfer(connection->writer) == 0;
}

/* On a worker: drawing, and the first use of a font above all, would hold up every panel's keys. */
static void paint_screen(uv_work_t *work)
{
    xp_usb_connection *connection = work->data;
    if (connection->lettering || (connection->lettering = xp_lettering_create()))
        connection->model->protocol->paint(connection->model, &connection->look,
                                           connection->lettering, &connection->batch);
}

static void on_painted(uv_work_t *work, int status)
{
    (void)status;
    xp_usb_connection *connection = work->data;
    connection->painting = false;
    advance(connection);
}

/* Refills an empty batch, now or on a worker. */
static void paint_next(xp_usb_connection *connection)
{
    const xp_usb_model *model = connection->model;
    connection->batch.count = connection->sent = 0;
    while (!connection->batch.count && xp_link_next_look(connection->link, &connection->look)) {
        if (model->model.has_screens) {
            connection->painting = true;
            uv_queue_work(connection->ending.loop, &connection->painter, paint_screen, on_painted);
            return;
        }
        model->protocol->paint(model, &connection->look, NULL, &connection->batch);
    }
}

static void give_up_parting(uv_timer_t *timer)
{
    xp_usb_connection *connection = timer->data;
    if (connection->writing)
        libusb_cancel_transfer(connection->writer);
}

static void advance_closing(xp_usb_connection *connection)
{
    if (!connection->parted) {
        connection->parted = true;
        connection->batch.count = connection->sent = 0;
        connection->model->protocol->part(connection->model, &connection->batch);
    }
    if (connection->sent < connection->batch.count && write_next(connection)) {
        uv_timer_start(&connection->ending, give_up_parting, XP_LINK_STALL_MS, 0);
        return;
    }
    connection->sent = connection->batch.count;
    if (!connection->reading)
        uv_close((uv_handle_t *)&connection->ending, on_ended);
}

/* Does whatever comes next, unless something is under way that will call again. */
static void advance(xp_usb_connection *connection)
{
    if (connection->writing || connection->painting)
        return;
    if (!connection->link) {
        advance_closing(connection);
        return;
    }
    if (connection->sent == connection->batch.count)
        paint_next(connection);
    if (!connection->painting && connection->sent < connection->batch.count &&
        !write_next(connection))
        xp_link_lose(connection->link);
}

void xp_usb_connection_flush(xp_panel_link *link)
{
    xp_usb_connection *connection = link->connection;
    if (connection->writing &&
        uv_now(connection->ending.loop) - connection->written_ms > XP_LINK_STALL_MS)
        xp_error_set(&link->trouble, XP_LINK_STALLED);
    advance(connection);
}

void xp_usb_connection_close(xp_panel_link *link)
{
    xp_usb_connection *connection = link->connection;
    connection->link = NULL;
    if (connection->reading)
        libusb_cancel_transfer(connection->reader);
    if (connection->writing)
        libusb_cancel_transfer(connection->writer);
    advance(connection);
}

static struct endpoints find_endpoints(libusb_device *device)
{
    struct endpoints found = {0};
    struct libusb_config_descriptor *config;
    if (libusb_get_active_config_descriptor(device, &config) < 0)
        return found;
    const struct libusb_interface_descriptor *setting = NULL;
    for (int i = 0; i < config->bNumInterfaces; i++)
        if (config->interface[i].num_altsetting > 0 &&
            config->interface[i].altsetting->bInterfaceNumber == INTERFACE)
            setting = config->interface[i].altsetting;
    for (int i = 0; setting && i < setting->bNumEndpoints; i++) {
        const struct libusb_endpoint_descriptor *endpoint = &setting->endpoint[i];
        if ((endpoint->bmAttributes & LIBUSB_TRANSFER_TYPE_MASK) != LIBUSB_TRANSFER_TYPE_INTERRUPT)
            continue;
        if (endpoint->bEndpointAddress & LIBUSB_ENDPOINT_IN) {
            found.in = endpoint->bEndpointAddress;
            found.in_packet = endpoint->wMaxPacketSize & PACKET_SIZE_BITS;
        } else {
            found.out = endpoint->bEndpointAddress;
        }
    }
    libusb_free_config_descriptor(config);
    return found;
}

static int claim(xp_usb_connection *connection, libusb_device *device)
{
    int rc = libusb_open(device, &connection->handle);
    if (rc < 0)
        return rc;
    libusb_set_auto_detach_kernel_driver(connection->handle, 1);
    rc = libusb_claim_interface(connection->handle, INTERFACE);
    if (rc < 0)
        return rc;
    connection->endpoints = find_endpoints(device);
    size_t packet = connection->endpoints.in_packet;
    if (!packet)
        return LIBUSB_ERROR_NOT_SUPPORTED;
    connection->reader = libusb_alloc_transfer(0);
    connection->writer = libusb_alloc_transfer(0);
    if (!connection->reader || !connection->writer)
        return LIBUSB_ERROR_NO_MEM;
    /* Whole packets, or a long report overflows; and no more, or two reports may run together. */
    size_t size = (connection->model->input_size + packet - 1) / packet * packet;
    libusb_fill_interrupt_transfer(connection->reader, connection->handle, connection->endpoints.in,
                                   connection->input, (int)size, on_read, connection, NO_TIMEOUT);
    return libusb_submit_transfer(connection->reader);
}

static int error_number_of(int libusb_code)
{
    switch (libusb_code) {
    case LIBUSB_ERROR_ACCESS:
        return EACCES;
    case LIBUSB_ERROR_BUSY:
        return EBUSY;
    case LIBUSB_ERROR_NO_DEVICE:
        return ENODEV;
    case LIBUSB_ERROR_NO_MEM:
        return ENOMEM;
    case LIBUSB_ERROR_NOT_SUPPORTED:
        return ENOTSUP;
    default:
        return EIO;
    }
}

int xp_usb_connection_open(libusb_device *device, xp_panel_link *link, xp_usb_closed *closed,
                           void *user, xp_error *err)
{
    xp_usb_connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return xp_fail_memory(err);
    connection->model = (const xp_usb_model *)link->device.model;
    int rc = claim(connection, device);
    if (rc < 0) {
        destroy(connection);
        return xp_device_explain(&link->device, error_number_of(rc), err);
    }
    connection->link = link;
    connection->arrival = (xp_usb_arrival){link->device.model, xp_time_now_ns()};
    connection->reading = true;
    connection->closed = closed;
    connection->user = user;
    uv_timer_init(xp_links_loop(link->links), &connection->ending);
    connection->ending.data = connection->painter.data = link->connection = connection;
    connection->model->protocol->greet(connection->model, link->brightness, &connection->batch);
    return 0;
}
