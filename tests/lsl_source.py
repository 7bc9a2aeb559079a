"""An LSL outlet for tests, run by `rigs.lsl_outlet` with `serve`'s arguments as JSON.

With a rate, it streams by itself: channel c of sample n holds 1000 * c + n. Each line on its
standard input is pushed as one sample, and answered with "ok".
"""

import json
import sys
import threading
import time

import numpy as np
import pylsl


def serve(name, type="EEG", rate_hz=250, count=2, format="float32", channels=(), source_id=None):
    """`channels` describes each, like {"label": "C3", "type": "EEG", "unit": "microvolts"}."""
    info = pylsl.StreamInfo(name, type, count, rate_hz, format, source_id or name)
    described = info.desc().append_child("channels")
    for channel in channels:
        node = described.append_child("channel")
        for key, value in channel.items():
            node.append_child_value(key, value)
    outlet = pylsl.StreamOutlet(info)
    if rate_hz:
        threading.Thread(target=count_up, args=(outlet, rate_hz, count), daemon=True).start()
    print("ready", flush=True)
    for line in sys.stdin.buffer:
        outlet.push_sample([line.strip() if format == "string" else float(line)])
        print("ok", flush=True)


def count_up(outlet, rate_hz, count):
    started_s, sent = pylsl.local_clock(), 0
    while True:
        time.sleep(0.01)
        numbers = np.arange(sent, int((pylsl.local_clock() - started_s) * rate_hz))
        values = numbers[:, None] + 1000 * np.arange(count)
        outlet.push_chunk(values, (started_s + numbers / rate_hz).tolist())
        sent += len(numbers)


if __name__ == "__main__":
    serve(**json.loads(sys.argv[1]))
