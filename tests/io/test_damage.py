"""Damaged copies of our own files: each is read, or refused with an InputError that names it."""

import io
import re
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import irpmodel
from irpmodel import InputError
from tests.io import samples
from tests.support import FORMATS

VRP = b"""NAME : tiny
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
DISTANCE : 50
SERVICE_TIME : 2
EDGE_WEIGHT_TYPE : %s
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
COORDINATES = b"EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8"
WEIGHTS = b"EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n5\n10 5"
PAIRS = [["from", "to", "distance"], *([a, b, 7] for a in samples.IDS for b in samples.IDS)]
SCRAPS = [
    *(b"", b" ", b"\n", b"\r", b"\t", b"\0", b"\xff", b"\xef\xbb\xbf", b"\x1b[2J"),
    *(b",", b";", b":", b".", b'"', b"[", b"}", b"<", b"-", b"#", b"%", b"=1+1"),
    *(b"0", b"-1", b"1.5", b"1e308", b"1e999", b"1e-320", b"nan", b"inf", b"null", b"true"),
    *(b"9" * 25, b"9" * 5000, "²".encode(), "٣".encode(), b"DC", b"007", b"2024-02-30", b"9999"),
]
INSTANCE = irpmodel.read(FORMATS / "instance.json")


def pieces_changed(content, pattern, changes):
    pieces = re.findall(pattern, content, re.DOTALL) or [b""]
    for action, place, scrap in changes:
        i = place % len(pieces)
        match action:
            case "replace":
                pieces[i] = scrap
            case "insert":
                pieces[i] += scrap
            case "repeat":
                pieces[i] *= 2
            case "swap":
                pieces[i], pieces[i - 1] = pieces[i - 1], pieces[i]
            case "cut":
                pieces[i:] = [b""]
    return b"".join(pieces)


def damaged(content, random):
    """One to three slips, at the level of bytes, words or lines, and in a workbook inside it."""
    if content.startswith(b"PK") and random.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            parts = {name: book.read(name) for name in book.namelist()}
        name = random.choice([n for n in parts if re.search("sheet1|Strings|workbook.xml$", n)])
        parts[name] = damaged(parts[name], random)
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as book:
            for name, part in parts.items():
                book.writestr(name, part)
        return buffer.getvalue()
    actions = ["replace"] * 5 + ["insert", "repeat", "swap", "cut"]
    changes = [
        (random.choice(actions), random.randrange(10**6), random.choice(SCRAPS))
        for _ in range(random.choice([1, 1, 2, 3]))
    ]
    words = rb"[\w.-]+|[^\w.-]+"
    return pieces_changed(content, random.choice([rb".", words, words, rb"[^\n]*\n?"]), changes)


def read_instance(desk, file):
    return irpmodel.read(file, on_notice=desk.lines.append)


def read_sites(desk, file):
    return irpmodel.read(file, on_notice=desk.lines.append, **samples.SETTINGS)


def read_history(desk, file):
    return desk.read(history=file.read_bytes())


def read_distances(desk, file):
    return desk.read(distances=file.read_bytes())


def read_plan(desk, file):
    plan = irpmodel.read_plan(file, INSTANCE, on_notice=desk.lines.append)
    irpmodel.evaluate(INSTANCE, plan)
    return plan


def table(rows, **options):
    return samples.text(rows, **options).encode()


FILES = {
    "instance.json": (read_instance, (FORMATS / "instance.json").read_bytes()),
    "coordinates.vrp": (read_instance, VRP % COORDINATES),
    "weights.vrp": (read_instance, VRP % WEIGHTS),
    "sites.csv": (read_sites, table(samples.DEMAND_SITES)),
    "sites.xlsx": (read_sites, samples.workbook(Sites=samples.DEMAND_SITES)),
    "wide.csv": (read_history, table(samples.wide())),
    "long.csv": (read_history, table(samples.long(), delimiter=";")),
    "long.xlsx": (read_history, samples.workbook(Sales=samples.long())),
    "square.csv": (read_distances, table(samples.MATRIX)),
    "bare.csv": (read_distances, table([row[1:] for row in samples.MATRIX[1:]])),
    "osrm.json": (read_distances, b'{"code":"Ok","distances":[[0,6.5,12],[7,0,null],[11,14,0]]}'),
    "blocks.csv": (read_history, table(samples.wide() + samples.wide(samples.dates(16)[8:]))),
    "pairs.csv": (read_distances, table(PAIRS)),
    **{file.name: (read_plan, file.read_bytes()) for file in sorted(FORMATS.glob("plan.*"))},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(random=st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused_by_name(desk, name, random):
    read, content = FILES[name]
    try:
        thing = read(desk, desk.save(name, damaged(content, random)))
    except InputError as error:
        message = str(error)
        assert desk.folder.name in message or "--" in message, "it names the file or a flag"
        assert len(message) < 2000
        assert message.replace("\n", "").isprintable()
    else:
        assert isinstance(thing, irpmodel.Plan if read is read_plan else irpmodel.Instance)
        assert all(line.replace("\n", "").isprintable() for line in desk.lines)


@pytest.mark.parametrize("name", FILES)
def test_the_undamaged_file_is_read(desk, name):
    read, content = FILES[name]
    assert read(desk, desk.save(name, content))
