"""What xdotool cannot do or see on a Desktop, through Xlib itself."""
import ctypes
from ctypes import POINTER, Structure, byref, c_int, c_long, c_short, c_ulong, c_void_p

X11, FIXES, SAVER = map(ctypes.CDLL, ("libX11.so.6", "libXfixes.so.3", "libXss.so.1"))
CLIENT_MESSAGE, SAVER_ON = 33, 1


class ClientMessage(Structure):
    _fields_ = [("type", c_int), ("serial", c_ulong), ("sent", c_int), ("display", c_void_p),
                ("window", c_ulong), ("message", c_ulong), ("format", c_int), ("data", c_long * 24)]


class CursorImage(Structure):
    _fields_ = [("place", c_short * 2), ("width", c_short), ("height", c_short),
                ("hot", c_short * 2), ("serial", c_ulong), ("pixels", POINTER(c_ulong))]


class SaverInfo(Structure):
    _fields_ = [("window", c_ulong), ("state", c_int), ("kind", c_int), ("until_ms", c_ulong),
                ("idle_ms", c_ulong), ("mask", c_ulong)]


X11.XOpenDisplay.restype = c_void_p
X11.XInternAtom.restype = X11.XDefaultRootWindow.restype = c_ulong
FIXES.XFixesGetCursorImage.restype = POINTER(CursorImage)


class Client:
    """A connection, for a `with` block that the server outlives."""

    def __init__(self, desktop):
        self.display = c_void_p(X11.XOpenDisplay(f":{desktop.number}".encode()))
        assert self.display

    def __enter__(self):
        return self

    def __exit__(self, *_):
        X11.XCloseDisplay(self.display)

    def press_close_button(self, window):
        """Sends what a window manager would, by section 4.2.8.1 of the ICCCM."""
        event = ClientMessage(type=CLIENT_MESSAGE, window=int(window), format=32)
        event.message, event.data[0] = (X11.XInternAtom(self.display, name, False)
                                        for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW"))
        X11.XSendEvent(self.display, c_ulong(event.window), False, c_long(0), byref(event))
        X11.XSync(self.display, False)

    def pointer_is_visible(self):
        found = FIXES.XFixesGetCursorImage(self.display)
        image = found.contents
        visible = any(argb >> 24 for argb in image.pixels[:image.width * image.height])
        X11.XFree(found)
        return visible

    def set_saver(self, seconds):
        X11.XSetScreenSaver(self.display, seconds, 0, True, True)

    def saver(self):
        """Whether it is on, and for how many seconds nobody has touched anything."""
        info, root = SaverInfo(), c_ulong(X11.XDefaultRootWindow(self.display))
        assert SAVER.XScreenSaverQueryInfo(self.display, root, byref(info))
        return info.state == SAVER_ON, info.idle_ms / 1000
