"""The two chains that latency.py runs beside the hub: mne-lsl with pyRiemann, and bare NumPy.

Both filter 8-30 Hz, take the covariance of the last 2 s every 50 ms, map it to a tangent space,
apply a linear classifier, and send the probability by OSC.
"""

import sys
import time

import numpy as np
from pythonosc.udp_client import SimpleUDPClient

WINDOW_S, STEP_S = 2.0, 0.05


def with_mne_lsl(name: str, client: SimpleUDPClient) -> None:
    from mne_lsl.stream import StreamLSL
    from pyriemann.estimation import Covariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    stream = StreamLSL(WINDOW_S, name=name).connect(acquisition_delay=0.001, timeout=30)
    stream.filter(8, 30, picks="all", verbose=False)
    rate_hz = stream.info["sfreq"]
    shape = (40, len(stream.ch_names), round(WINDOW_S * rate_hz))
    pipeline = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
    pipeline.fit(np.random.default_rng(0).normal(size=shape), np.arange(40) % 2)
    while True:
        if stream.n_new_samples < round(STEP_S * rate_hz):
            time.sleep(0.001)
            continue
        window, _ = stream.get_data(WINDOW_S, picks="all")
        client.send_message("/p", float(pipeline.predict_proba(window[None].astype(float))[0, 0]))


def with_numpy(name: str, client: SimpleUDPClient) -> None:
    import pylsl
    from scipy import signal

    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=30)[0])
    count, rate_hz = inlet.info().channel_count(), inlet.info().nominal_srate()
    step = round(STEP_S * rate_hz)
    sections = signal.butter(4, (8, 30), "bandpass", fs=rate_hz, output="sos")
    state = np.zeros((len(sections), count, 2))
    window = np.zeros((count, round(WINDOW_S * rate_hz)))
    whitener, weights = np.eye(count), np.random.default_rng(0).normal(0, 0.01, (count, count))
    chunk = np.empty((step, count), dtype=np.float32)
    while True:
        if not len(inlet.pull_chunk(timeout=5, max_samples=step, dest_obj=chunk)[1]):
            continue
        filtered, state = signal.sosfilt(sections, chunk.T, zi=state)
        window = np.hstack([window[:, step:], filtered])
        covariance = window @ window.T / window.shape[1] + 1e-3 * np.eye(count)
        values, vectors = np.linalg.eigh(whitener @ covariance @ whitener)
        score = np.sum(weights * ((vectors * np.log(values)) @ vectors.T))
        client.send_message("/p", float(1 / (1 + np.exp(-score))))


if __name__ == "__main__":
    chain = {"mne-lsl": with_mne_lsl, "numpy": with_numpy}[sys.argv[1]]
    chain(sys.argv[2], SimpleUDPClient("127.0.0.1", int(sys.argv[3])))
