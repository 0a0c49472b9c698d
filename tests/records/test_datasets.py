import hashlib
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import TCPServer

import numpy as np
import pandas as pd
import pooch
import pytest

import metocean_edu as me
from metocean_edu.records import datasets

SIMULATED = b'"Hm0","THp","Tm01","Tm02","Tp","U10","wind_dir"\r\n1.5,360,6,5,8,9,10\r\n'


def test_nora10(nora10):
    assert list(nora10) == ["hs", "tp", "tm", "direction", "wind_speed"]
    assert nora10.index.equals(pd.date_range("1958", "1979-12-31 21:00", freq="3h", tz="UTC"))
    assert nora10.iloc[0].tolist() == [1.9, 9.2, 7.1, 330, 4.9]  # the total sea, not a part of it
    assert nora10.notna().all(axis=None)
    assert nora10.tp.nunique() == 22
    assert nora10.direction.between(0, 360, inclusive="left").all()


def test_ndbc_buoy_keeps_its_gaps():
    buoy = me.datasets.ndbc_buoy()
    assert list(buoy) == ["hs", "tz"]
    assert buoy.index[0] == pd.Timestamp("1996", tz="UTC")
    assert buoy.index.is_monotonic_increasing and buoy.index.is_unique
    assert buoy.iloc[0].tolist() == [0.2845, 4.7252]
    assert round(len(buoy.loc["2005"]) / 8760, 2) == 0.69


def test_each_call_returns_a_fresh_table():
    first = me.datasets.nora10()
    first["hs"] = 0
    assert me.datasets.nora10().hs.min() == 0.2


def test_summer_school(summer_school):
    assert len(summer_school) == 87_599
    assert (summer_school.tz <= summer_school.tm).all()


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Serve a simulated file on loopback in place of the real one, with an empty cache."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests += 1
            self.send_response(httpd.status)
            self.send_header("Content-Length", str(len(httpd.body)))
            self.end_headers()
            self.wfile.write(httpd.body)

        def log_message(self, *arguments):
            pass

    httpd = TCPServer(("127.0.0.1", 0), Handler)  # HTTPServer would look up the host's name
    port = httpd.server_address[1]
    httpd.requests, httpd.status, httpd.body = 0, 200, SIMULATED
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setattr(datasets, "_SCHOOL_URL", f"http://127.0.0.1:{port}/w.csv")
    monkeypatch.setattr(datasets, "_SCHOOL_SHA256", hashlib.sha256(SIMULATED).hexdigest())
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("METOCEAN_EDU_DATA", raising=False)
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_the_record_is_downloaded_once(server):
    first, second = datasets.summer_school(), datasets.summer_school(download=False)
    assert first.equals(second) and first.equals(datasets.summer_school())
    assert server.requests == 1
    expected = {"hs": 1.5, "tp": 8, "tm": 6, "tz": 5, "direction": 0, "wind_speed": 9}
    assert first.iloc[0].to_dict() == {**expected, "wind_direction": 10}


@pytest.mark.parametrize(("status", "body"), [(404, b""), (200, b"<html>Log in to the wifi")])
def test_a_failed_download_says_what_to_do_and_is_not_kept(server, status, body):
    server.status, server.body = status, body
    with pytest.raises(me.DataError, match=r"download failed.*METOCEAN_EDU_DATA"):
        datasets.summer_school()
    server.status, server.body = 200, SIMULATED
    assert len(datasets.summer_school()) == 1


def test_nothing_is_fetched_when_downloads_are_off(server):
    with pytest.raises(me.DataError, match="METOCEAN_EDU_DATA"):
        datasets.summer_school(download=False)
    assert server.requests == 0


def test_a_local_folder_comes_first_and_is_verified(server, monkeypatch, tmp_path):
    monkeypatch.setenv("METOCEAN_EDU_DATA", str(tmp_path))
    file = tmp_path / "WaveData_Example.csv"
    for content in (SIMULATED, SIMULATED.replace(b"\r\n", b"\n")):
        file.write_bytes(content)
        assert datasets.summer_school().hs[0] == 1.5
    file.write_bytes(SIMULATED.replace(b"1.5", b"15"))
    with pytest.raises(me.DataError, match="checksum"):
        datasets.summer_school()
    assert server.requests == 0


def test_the_wind_sea_and_the_swell_add_up_to_the_total(nora10):
    wind_sea, swell = map(me.datasets.nora10_part, ["wind_sea", "swell"])
    assert wind_sea.index.equals(nora10.index) and swell.index.equals(nora10.index)
    rounding = 0.05 * (1 + np.sqrt(2))  # all three are in steps of 0.1 m
    assert (np.hypot(wind_sea.hs, swell.hs) - nora10.hs).abs().max() <= rounding
    assert wind_sea.hs.corr(nora10.wind_speed) > 0.8 > swell.hs.corr(nora10.wind_speed)
    with pytest.raises(me.DataError, match="wind_sea, swell"):
        me.datasets.nora10_part("total")
