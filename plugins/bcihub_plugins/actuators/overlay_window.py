"""A program that shows bars above every window, and never takes the focus.

It prints the screen's size. Each line that it then reads is a JSON list of bars, each as
[left, top, width, height], and it answers with an empty line once they are shown.
It imports nothing of the hub's, so that it starts quickly.
"""

import json
import os
import queue
import sys
import threading
import tkinter

# A bright bar with a dark edge can be seen on any background.
_COLOR, _EDGE = "#ffd400", "#000000"


def _new_bar(root: tkinter.Tk) -> tkinter.Toplevel:
    bar = tkinter.Toplevel(
        root, background=_COLOR, highlightthickness=1, highlightbackground=_EDGE, takefocus=False
    )
    bar.withdraw()
    # The window manager leaves such a window alone: it gets no frame, and no focus.
    bar.overrideredirect(True)
    bar.attributes("-topmost", True)
    if sys.platform == "win32":
        bar.attributes("-disabled", True)
    return bar


def _show(root: tkinter.Tk, bars: list[tkinter.Toplevel], boxes: list[list[int]]) -> None:
    bars += [_new_bar(root) for _ in boxes[len(bars) :]]
    for bar, (left, top, width, height) in zip(bars, boxes, strict=False):
        bar.geometry(f"{width}x{height}+{left}+{top}")
        if bar.state() == "withdrawn":
            bar.deiconify()
            bar.lift()
    for bar in bars[len(boxes) :]:
        bar.withdraw()


def _keep_reading(lines: "queue.SimpleQueue[str]") -> None:
    for line in sys.stdin:
        lines.put(line)
    # The hub is gone, and the bars must go with it even if drawing hangs.
    os._exit(0)


def main() -> None:
    root = tkinter.Tk()
    root.withdraw()
    bars: list[tkinter.Toplevel] = []
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_keep_reading, args=[lines], daemon=True).start()
    print(root.winfo_screenwidth(), root.winfo_screenheight(), flush=True)
    while True:
        try:
            _show(root, bars, json.loads(lines.get(timeout=0.1)))
        except queue.Empty:
            # A system takes a program that reads no events for a hung one.
            root.update()
        else:
            root.update()
            print(flush=True)


if __name__ == "__main__":
    main()
