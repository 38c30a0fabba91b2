"""Panels played from the far side of a real kernel's input, USB and MIDI stacks. Guest only."""
import contextlib
import ctypes
import fcntl
import os
import select
import struct
import threading
import time
from pathlib import Path

from support.studio import wait_until

EV_KEY, EV_REL, EV_ABS = 1, 2, 3


class InputDevice:
    """A uinput device. `axes` gives each one's minimum, maximum and first value."""

    def __init__(self, name, keys=(), axes=None, wheels=(), usb_id=(0x1209, 0x0001)):
        self.fd = os.open("/dev/uinput", os.O_WRONLY)
        for kind, request, codes in ((EV_KEY, 0x40045565, keys), (EV_REL, 0x40045566, wheels)):
            fcntl.ioctl(self.fd, 0x40045564, kind)  # UI_SET_EVBIT, then its own bits
            for code in codes:
                fcntl.ioctl(self.fd, request, code)
        for code, (low, high, value) in (axes or {}).items():
            fcntl.ioctl(self.fd, 0x40045564, EV_ABS)
            setup = struct.pack("H6i", code, value, low, high, 0, 0, 0)
            fcntl.ioctl(self.fd, 0x401c5504, setup)  # UI_ABS_SETUP
        setup = struct.pack("4H80sI", 3, *usb_id, 1, name.encode(), 0)
        fcntl.ioctl(self.fd, 0x405c5503, setup)  # UI_DEV_SETUP
        fcntl.ioctl(self.fd, 0x5501)  # UI_DEV_CREATE
        folder = fcntl.ioctl(self.fd, 0x8040552c, bytes(64)).split(b"\0")[0]  # UI_GET_SYSNAME
        event = next(Path("/sys/class/input", folder.decode()).glob("event*"))
        self.node = f"/dev/input/{event.name}"

    def send(self, *events):
        """Each is a type, a code and a value, and makes a frame of its own."""
        os.write(self.fd, b"".join(struct.pack("llHHi", 0, 0, *part)
                                   for event in events for part in (event, (0, 0, 0))))

    def tap(self, key):
        self.send((EV_KEY, key, 1), (EV_KEY, key, 0))

    def grab(self):
        """An open file that holds the device, or OSError if another does."""
        file = open(self.node, "rb", buffering=0)
        fcntl.ioctl(file, 0x40044590, 1)  # EVIOCGRAB
        return file

    def unplug(self):
        os.close(self.fd)


class UsbPanel:
    """A FunctionFS gadget with a HID interface, on one of dummy_hcd's buses."""

    made = 0
    REPORT_DESCRIPTOR = bytes.fromhex("0600ff 0901 a101 1500 26ff00 7508 9540 0901 8102 c0")

    def __init__(self, bus, vendor, product, in_packet, out_packet):
        UsbPanel.made += 1
        name = f"panel{UsbPanel.made}"
        self.controller, self.out_packet = f"dummy_udc.{bus}", out_packet
        self.outputs, self.features = [], []
        self.reading = threading.Event()
        self.reading.set()
        self.gadget = Path("/sys/kernel/config/usb_gadget", name)
        self.files = Path("/run", name)
        function = self.gadget / f"functions/ffs.{name}"
        for folder in (self.gadget, self.gadget / "configs/c.1", function, self.files):
            folder.mkdir()
        (self.gadget / "idVendor").write_text(hex(vendor))
        (self.gadget / "idProduct").write_text(hex(product))
        (self.gadget / "configs/c.1/function").symlink_to(function)
        assert ctypes.CDLL(None).mount(name.encode(), bytes(self.files), b"functionfs", 0, 0) == 0
        self.control = os.open(self.files / "ep0", os.O_RDWR)
        self.describe(in_packet, out_packet)
        threading.Thread(target=self.answer_control, daemon=True).start()

    def describe(self, in_packet, out_packet):
        def descriptors(limit):
            return (struct.pack("9B", 9, 4, 0, 0, 2, 3, 0, 0, 0)
                    + struct.pack("<BBHBBBH", 9, 0x21, 0x111, 0, 1, 0x22,
                                  len(self.REPORT_DESCRIPTOR))
                    + struct.pack("<4BHB", 7, 5, 0x81, 3, min(in_packet, limit), 1)
                    + struct.pack("<4BHB", 7, 5, 0x02, 3, min(out_packet, limit), 1))
        body = struct.pack("<3I", 3, 4, 4) + descriptors(64) + descriptors(1024)
        os.write(self.control, struct.pack("<2I", 3, 8 + len(body)) + body)
        os.write(self.control, struct.pack("<4I", 2, 16, 0, 0))

    def answer_control(self):
        # A waiting read would hold the lock that opening an endpoint needs.
        while select.select([self.control], [], []):
            try:
                kind, request, value, _, length, event = struct.unpack(
                    "<BBHHHB3x", os.read(self.control, 12))
                if event == 4 and kind & 0x80:
                    os.write(self.control, self.REPORT_DESCRIPTOR[:length])
                elif event == 4:
                    data = os.read(self.control, length)
                    if request == 9 and value == 0x300 + data[0]:
                        self.features.append(data)
            except OSError:  # unplugged part way through a request
                pass

    def take_outputs(self, endpoint):
        with endpoint:
            while self.reading.wait() and self.plugged:
                try:
                    report = os.read(endpoint.fileno(), self.out_packet)
                    self.outputs.append(report)
                    self.take(report)
                except OSError:  # not yet enabled by the host, or being unplugged
                    time.sleep(0.01)

    def plug(self):
        self.outputs, self.plugged = [], True
        self.power_up()
        (self.gadget / "UDC").write_text(self.controller)
        state = Path("/sys/class/udc", self.controller, "state")
        wait_until(lambda: state.read_text().strip() == "configured", "the host to enumerate it")
        self.input, output = open(self.files / "ep1", "wb", 0), open(self.files / "ep2", "rb", 0)
        for endpoint in (self.input, output):
            os.set_blocking(endpoint.fileno(), False)  # only keeps it from awaiting the next plug
        self.reader = threading.Thread(target=self.take_outputs, daemon=True, args=[output])
        self.reader.start()
        return self

    def halt(self):
        """Stalls its input endpoint until the host clears that, which is what reading it does."""
        with open(self.files / "ep1", "rb", 0) as endpoint, contextlib.suppress(OSError):
            endpoint.read(1)

    def unplug(self):
        (self.gadget / "UDC").write_text("\n")
        self.plugged = False
        self.reading.set()
        self.reader.join()
        self.input.close()

    def __enter__(self):
        return self.plug()

    def __exit__(self, *_):
        if self.plugged:
            self.unplug()


class XKeys(UsbPanel):
    """An XKE-124. Keys are named by row and column, as in H15."""

    def __init__(self, bus, product=0x04fb):
        super().__init__(bus, 0x05f3, product, 64, 64)
        self.down, self.lever, self.greetings = set(), 0, 0

    @staticmethod
    def index(key):
        return 8 * (int(key[1:]) - 1) + ord(key[0]) - ord("A")

    def power_up(self):
        self.lights = [1] * 128 + [0] * 128  # it starts with every blue light on

    def take(self, report):
        assert len(report) == 35
        if report[0] == 0xb1:
            self.report(asked=True)
            self.greetings += 1
        elif report[0] == 0xb5:
            self.lights[report[1]] = report[2]
        elif report[0] == 0xb6:
            self.lights[128 * report[1]:128 * (report[1] + 1)] = [int(report[2] != 0)] * 128

    def lamp(self, key):
        blue, red = self.lights[self.index(key)], self.lights[128 + self.index(key)]
        return "blue" * bool(blue) + "red" * bool(red)

    def report(self, asked=False):
        keys = sum(1 << self.index(key) for key in self.down).to_bytes(16, "little")
        self.input.write(bytes([0, 2 * asked]) + keys + bytes(10) + bytes([self.lever]) + bytes(7))

    def hold(self, *keys):
        self.down = set(keys)
        self.report()

    def tap(self, key):
        held = self.down
        self.hold(key, *held)
        self.hold(*held)

    def slide(self, share):
        self.lever = round(255 * share)
        self.report()


class StreamDeck(UsbPanel):
    """An MK.2. `pictures` holds each key's JPEG file."""

    def __init__(self, bus):
        super().__init__(bus, 0x0fd9, 0x0080, 512, 1024)

    def power_up(self):
        self.pictures, self.pages = {}, b""

    def take(self, report):
        head, key, last, length, page = struct.unpack("<2sBBHH", report[:8])
        assert head == b"\x02\x07" and len(report) == 1024
        self.pages = (self.pages if page else b"") + report[8:8 + length]
        if last:
            self.pictures[key] = self.pages

    def tap(self, *keys):
        for states in (bytes(key in keys for key in range(15)), b""):
            self.input.write((b"\x01\x00\x0f\x00" + states).ljust(512, b"\0"))


class MidiSurface:
    """A client of the ALSA sequencer. `lamps` holds each number's last status byte and value."""

    def __init__(self, name, port=0):
        self.alsa = alsa = ctypes.CDLL("libasound.so.2")
        self.client, self.coder = ctypes.c_void_p(), ctypes.c_void_p()
        self.port, self.lamps, self.exclusive = port, {}, []
        assert alsa.snd_seq_open(ctypes.byref(self.client), b"hw", 3, 1) == 0
        alsa.snd_seq_set_client_name(self.client, name.encode())
        alsa.snd_seq_set_client_pool_input(self.client, 1000)
        alsa.snd_midi_event_new(64, ctypes.byref(self.coder))
        alsa.snd_midi_event_no_status(self.coder, 1)
        for number in range(port + 1):
            alsa.snd_seq_create_simple_port(self.client, f"{name} {number}".encode(), 0x63, 2)

    def post(self, event):
        event[3], event[13], event[14] = 253, self.port, 254  # direct, from us, to subscribers
        assert self.alsa.snd_seq_event_output_direct(self.client, event) > 0

    def send(self, *message):
        event = ctypes.create_string_buffer(28)
        self.alsa.snd_midi_event_encode(self.coder, bytes(message), ctypes.c_long(3), event)
        self.post(event)

    def send_fine(self, controller, value):
        """As SND_SEQ_EVENT_CONTROL14, which stands for two messages."""
        self.post(ctypes.create_string_buffer(struct.pack("<B19xIi", 14, controller, value), 28))

    def send_exclusive(self, piece):
        """As SND_SEQ_EVENT_SYSEX, with SND_SEQ_EVENT_LENGTH_VARIABLE."""
        data = ctypes.create_string_buffer(piece)
        self.post(ctypes.create_string_buffer(
            struct.pack("<BB14xIQ", 130, 4, len(piece), ctypes.addressof(data)), 28))

    def tap(self, status, number):
        self.send(status, number, 127)
        self.send(status, number, 0)

    def lamp(self, number):
        event, data = ctypes.c_void_p(), ctypes.create_string_buffer(64)
        while self.alsa.snd_seq_event_input(self.client, ctypes.byref(event)) >= 0:
            size = self.alsa.snd_midi_event_decode(self.coder, data, ctypes.c_long(64), event)
            if size == 3:
                self.lamps[data.raw[1]] = (data.raw[0], data.raw[2])
            elif size > 3:
                self.exclusive.append(data.raw[:size])
        return self.lamps.get(number)

    def unplug(self):
        self.alsa.snd_seq_close(self.client)
