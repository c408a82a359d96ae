"""One simulated recording, written by other code in each format, gives one pool."""

import eeglabio.raw
import h5py
import mne
import numpy as np
import pytest
import xdf_writer
from pyedflib import FILETYPE_BDF, FILETYPE_BDFPLUS, FILETYPE_EDFPLUS, highlevel
from scipy.io import savemat

RATE, START = 128, 1_700_000_000.25
NAMES = ["AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4"]


def edf(path, x, kind, status=None, annotations=()):
    top = 32767 if kind == FILETYPE_EDFPLUS else 8388607
    ranges = {"digital_min": -top - 1, "digital_max": top, "sample_frequency": RATE}
    headers = highlevel.make_signal_headers(NAMES, physical_min=3000, physical_max=5500, **ranges)
    if status is not None:
        headers.append(highlevel.make_signal_header("Status", "", physical_min=0, physical_max=1, **ranges))
    digital = np.round((x - 3000) / 2500 * (2 * top + 1) - top - 1)
    signals = np.vstack([digital, *([] if status is None else [status])]).astype(np.int32)
    header = highlevel.make_header() | {"annotations": list(annotations)}
    highlevel.write_edf(str(path), signals, headers, header, digital=True, file_type=kind)
    return path


def listed(codes):
    return [(at, int(codes[at])) for at in np.flatnonzero(codes)]


def table(path, head, columns):
    np.savetxt(path, np.vstack(columns).T, "%.6f", ",", header=head, comments="")
    return path


def bdf_with_status(folder, x, codes):
    return edf(folder / "r.bdf", x, FILETYPE_BDF, status=codes + 0x100000)


def edf_plus(folder, x, codes, name="r.edf", kind=FILETYPE_EDFPLUS):
    return edf(folder / name, x, kind, annotations=[(at / RATE, -1, str(c)) for at, c in listed(codes)])


def bdf_plus(folder, x, codes):
    return edf_plus(folder, x, codes, "r.bdf", FILETYPE_BDFPLUS)


def abm_with_events_csv(folder, x, codes):
    rows = [(0, 90), *listed(codes), (len(codes) - 1, 91)]
    lines = [f"{at // RATE},{at % RATE},0,0,0,{code},0,0,0" for at, code in rows]
    (folder / "r_Events.csv").write_text("\n".join(["Epoch,Offset,Hour,Min,Sec,Code,A,B,C", *lines]))
    return edf(folder / "r.Signals.Raw.edf", x, FILETYPE_EDFPLUS)


def bids(folder, x, codes):
    (folder / "dataset_description.json").write_text("{}")
    eeg = folder / "sub-a" / "eeg"
    eeg.mkdir(parents=True)
    lines = [f"{at / RATE}\t0\t{code}" for at, code in listed(codes)]
    (eeg / "sub-a_task-t_events.tsv").write_text("\n".join(["onset\tduration\ttrial_type", *lines]))
    return edf(eeg / "sub-a_task-t_eeg.edf", x, FILETYPE_EDFPLUS)


def csv_of_testbench(folder, x, codes):
    head = f"title:r, recorded:01.01.20 10.00.00, sampling:128, subject:r, labels:{' '.join(NAMES)} MARKER"
    return table(folder / "r.csv", head + ", chan:15, units:emotiv", [x, codes])


def csv_of_emotivpro(folder, x, codes):
    times = np.arange(len(codes)) / 128.07
    lines = [f"{times[at]:.6f},0,{code},x,-1,{START + times[at]:.6f},{at}" for at, code in listed(codes)]
    columns = "latency,duration,type,marker_value,key,timestamp,marker_id"
    (folder / "r_intervalMarker.csv").write_text("\n".join([columns, *lines]))
    head = f"title:r, start timestamp:{START}, headset type:EPOCX, sampling rate:eeg_128;mot_32, \n"
    return table(folder / "r.csv", head + ",EEG.".join(["Timestamp", *NAMES]), [START + times, x])


def plain_csv_in_millivolts(folder, x, codes):
    head = ",".join(["time", *(f"{name} (mV)" for name in NAMES), "Marker"])
    return table(folder / "r.csv", head, [np.arange(len(codes)) / RATE, x / 1000, codes])


def brainvision(folder, x, codes):
    x.T.astype("<f4").tofile(folder / "r.eeg")
    marks = [f"Mk{k}=Stimulus,S{code:3},{at + 1},1,0" for k, (at, code) in enumerate(listed(codes), 1)]
    start = "Brain Vision Data Exchange {} Version 1.0\n[Common Infos]\nDataFile=r.eeg\n"
    (folder / "r.vmrk").write_text(start.format("Marker File,") + "\n".join(["[Marker Infos]", *marks]))
    (folder / "r.vhdr").write_text(
        start.format("Header File") + "MarkerFile=r.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=14\nSamplingInterval=7812.5\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\n" + "\n".join(f"Ch{k}={name},,1,uV" for k, name in enumerate(NAMES, 1))
    )
    return folder / "r.vhdr"


def eeglab(folder, x, codes, version="v5"):
    at = np.flatnonzero(codes)
    marks = [codes[at].astype(int).astype(str), at / RATE, 0.0 * at]
    eeglabio.raw.export_set(str(folder / "r.set"), x / 1e6, RATE, NAMES, annotations=marks, fmt=version)
    return folder / "r.set"


def eeglab_as_hdf5(folder, x, codes):
    return eeglab(folder, x, codes, "v7.3")


def eeglab_with_fdt(folder, x, codes):
    x.T.astype("<f4").tofile(folder / "r.fdt")
    fields = {"data": "r.fdt", "nbchan": len(x), "pnts": len(codes), "trials": 1, "srate": RATE, "xmin": 0}
    fields["chanlocs"] = np.rec.fromarrays([NAMES], names="labels")
    fields["event"] = np.rec.fromrecords([(c, at + 1) for at, c in listed(codes)], names="type,latency")
    savemat(folder / "r.set", {"EEG": fields}, appendmat=False, do_compression=True)
    return folder / "r.set"


def xdf(folder, x, codes):
    """The EEG has jitter and runs fast, and the markers come from a computer whose clock drifts."""
    times = 900 + np.arange(len(codes)) / 128.07
    stamps = times + np.random.default_rng(0).normal(0, 0.002, len(times))
    other = (times - 300) * 1.0001
    parts = [xdf_writer.start(), xdf_writer.header(1, "Amplifier", RATE, NAMES), xdf_writer.header(2, "Task")]
    for at in range(0, len(codes), 5 * RATE):
        parts.append(xdf_writer.samples(1, stamps[at : at + 5 * RATE], x[:, at : at + 5 * RATE]))
        parts += [xdf_writer.offset(1, times[at], 0), xdf_writer.offset(2, other[at], times[at] - other[at])]
    parts += [xdf_writer.marker(2, other[at], str(code)) for at, code in listed(codes)]
    (folder / "r.xdf").write_bytes(b"".join(parts))
    return folder / "r.xdf"


def pool_of(oddball, folder, recording):
    events = "[events]\ntarget = [2]\nnontarget = [1]"
    subject = f"[[subjects]]\nid = 'a'\nrecordings = ['{recording}']"
    (folder / "study.toml").write_text(f"headset = 'emotiv'\n{events}\n{subject}")
    oddball("preprocess", folder / "study.toml", "--out", folder)
    with h5py.File(folder / "pools" / "a.h5") as pool:
        return pool["epochs"][:], pool["labels"][:]


STEP_16_BITS_UV, FINE_STEP_UV = 2500 / 2**16, 1e-3


@pytest.mark.parametrize(
    ("write", "step_uv"),
    [(write, STEP_16_BITS_UV) for write in (edf_plus, abm_with_events_csv, bids)]
    + [(write, FINE_STEP_UV) for write in (bdf_with_status, bdf_plus, brainvision)]
    + [(write, FINE_STEP_UV) for write in (eeglab, eeglab_as_hdf5, eeglab_with_fdt, xdf)]
    + [(write, FINE_STEP_UV) for write in (csv_of_testbench, csv_of_emotivpro, plain_csv_in_millivolts)],
)
def test_every_format_gives_the_same_pool(oddball, simulated, tmp_path, write, step_uv):
    raw = mne.io.read_raw(simulated / "s01.edf", verbose="error")
    codes = np.round(raw.get_data("MARKER")[0] * 1e6)
    epochs, labels = pool_of(oddball, tmp_path, simulated / "s01.edf")
    again = pool_of(oddball, tmp_path, write(tmp_path, raw.get_data(NAMES) * 1e6, codes * (codes < 3)))
    assert np.array_equal(again[1], labels) and len(labels) == 120
    assert abs(again[0] - epochs).max() < 2 * step_uv
