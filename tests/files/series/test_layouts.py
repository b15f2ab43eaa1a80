"""Made-up values in the shapes in which operators publish theirs.

Each covers three weeks around the night when clocks go back, and must give the same weeks as the
moments that it was written from.
"""

import json
from datetime import UTC, datetime, time, timedelta
from itertools import groupby

import pytest

from tests.files.series.samples import demand, later, lines, load, moments, weeks_of
from tests.files.series.workbooks import xls, xlsx


def autumn(zone="UTC", minutes=60):
    return moments("2027-10-25", days=21, minutes=minutes, zone=zone)


BERLIN, BERLIN_15 = autumn("Europe/Berlin"), autumn("Europe/Berlin", 15)
NEW_YORK, LONDON_30 = autumn("America/New_York"), autumn("Europe/London", 30)
HOURS, HALVES, FIVES = autumn(), autumn(minutes=30), autumn(minutes=5)


def utc(moment):
    return moment.astimezone(UTC)


def naive(moment):
    return moment.replace(tzinfo=None)


def period(moment, minutes):
    midnight = moment.replace(hour=0, minute=0, fold=0)
    return (utc(moment) - utc(midnight)) // timedelta(minutes=minutes) + 1


def comma(number):
    return f"{number:,.4f}".translate(str.maketrans(",.", ".,"))


def american(moment):
    return f"{moment.month}/{moment.day}/{moment.year} {moment.hour % 12 or 12}:{moment:%M:%S %p}"


def serial(moment):
    return (moment - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(days=1)


def days(times):
    return [list(day) for _, day in groupby(times, datetime.date)]


# name: (moments, header, row, the column to name)
TEXT = {
    "ranges with zone names": (
        BERLIN_15,
        '"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Forecast (MW)"',
        lambda t: (
            f'"{t:%d/%m/%Y %H:%M (%Z)} - {later(t, 15):%d/%m/%Y %H:%M (%Z)}",'
            f'"BZN|XX","{load(t)}","n/e"'
        ),
        "actual total load",
    ),
    "a date and a range of times": (
        BERLIN,
        "Datum;Uhrzeit;Last",
        lambda t: f"{t:%d.%m.%y};{t:%H:%M}-{t.hour + 1:02d}:00;{comma(load(t))}",
        None,
    ),
    "a date with a bare range": (
        HOURS,
        "When,Load",
        lambda t: f"{t:%Y-%m-%d %H:%M}-{later(t, 60):%H:%M},{load(t)}",
        None,
    ),
    "a range of hours": (
        BERLIN,
        "Elspot consumption in MWh\n;Hours;SE",
        lambda t: f"{t:%d-%m-%Y};{t:%H}\xa0-\xa0{(t.hour + 1) % 24:02d};{comma(load(t))}",
        "SE",
    ),
    "ISO intervals": (
        BERLIN,
        "interval,load",
        lambda t: f"{t.isoformat()}/{later(t, 60).isoformat()},{load(t)}",
        None,
    ),
    "UTC beside local time, on a twelve-hour clock": (
        NEW_YORK,
        "datetime_beginning_utc,datetime_beginning_ept,zone,mw,is_verified",
        lambda t: f"{american(utc(t))},{american(t)},RTO,{load(t)},True",
        None,
    ),
    "UTC beside local time with offsets": (
        BERLIN,
        "utc_timestamp,cet_cest_timestamp,XX_load_actual,XX_solar",
        lambda t: f"{utc(t):%Y-%m-%dT%H:%M:%SZ},{t:%Y-%m-%dT%H:%M:%S%z},{load(t)},",
        "XX_load_actual",
    ),
    "hour ending with a flag for the repeated hour": (
        NEW_YORK,
        "OperDay,HourEnding,NORTH,TOTAL,DSTFlag",
        lambda t: f"{t:%m/%d/%Y},{t.hour + 1:02d}:00,5,{load(t)},{'NY'[t.fold]}",
        "total",
    ),
    "tagged rows, a row of units and a lettered hour": (
        NEW_YORK,
        '"C","Hourly Load"\n"C","Made: 11/20/2027 13:07:54 EST"\n'
        '"H","Date","Hour Ending","Total Load"\n"H","Date","HE","MWh"',
        lambda t: f'"D","{t:%m/%d/%Y}","{t.hour + 1:02d}{"X" * t.fold}",{load(t)}',
        None,
    ),
    "a column of zone names": (
        NEW_YORK,
        '"Time Stamp","Time Zone","Name","PTID","Integrated Load"',
        lambda t: f'"{t:%m/%d/%Y %H:%M:%S}","{t:%Z}","WEST",61752,{load(t)}',
        "Integrated Load",
    ),
    "UTC starts and ends beside a local day and hour": (
        NEW_YORK[::-1],
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,LOAD_TYPE,OPR_DT,OPR_HR,OPR_INTERVAL,MW,POS",
        lambda t: (
            f"{utc(t):%Y-%m-%dT%H:%M:%S}-00:00,{utc(later(t, 60)):%Y-%m-%dT%H:%M:%S}-00:00,"
            f"0,{t:%Y-%m-%d},{period(t, 60)},0,{load(t)},1.8"
        ),
        "MW",
    ),
    "hours and their intervals": (
        FIVES,
        "\\\\Realtime Report,,,\nDate,Hour,Interval,Demand",
        lambda t: f"{t:%Y-%m-%d},{t.hour + 1},{t.minute // 5 + 1},{load(t)}",
        None,
    ),
    "unmarked ends": (
        FIVES,
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        lambda t: f"XX1,{later(t, 5):%Y/%m/%d %H:%M:%S},{load(t)},-3.5,TRADE",
        "TOTALDEMAND",
    ),
    "settlement periods beside UTC and the time of publication": (
        LONDON_30,
        "Dataset,PublishTime,StartTime,SettlementDate,SettlementPeriod,Demand",
        lambda t: (
            f"X,{utc(later(t, 30)):%Y-%m-%dT%H:%M:%SZ},{utc(t):%Y-%m-%dT%H:%M:%SZ},"
            f"{t:%Y-%m-%d},{period(t, 30)},{load(t)}"
        ),
        None,
    ),
    "compact dates and periods": (
        LONDON_30,
        "Date,SP,Demand",
        lambda t: f"{t:%Y%m%d},{period(t, 30)},{load(t)}",
        None,
    ),
    "periods under a name in another language": (
        BERLIN,
        "Päivä;Tunti;Kulutus",
        lambda t: f"{t.day}.{t.month}.{t.year};{period(t, 60)};{comma(load(t))}",
        None,
    ),
    "times of four digits": (
        HALVES,
        "TARGETDATE,TIME,DEMAND",
        lambda t: f"{t:%d-%b-%y},{later(t, 30).hour * 100 + later(t, 30).minute or 2400},{load(t)}",
        None,
    ),
    "energy from one time to another": (
        BERLIN_15,
        "Datum von;Datum bis;Netzlast [MWh] Originalauflösungen;Residuallast [MWh]",
        lambda t: f"{t:%d.%m.%Y %H:%M};{later(t, 15):%d.%m.%Y %H:%M};{comma(load(t) / 4)};-",
        "Netzlast [MWh] Originalauflösungen",
    ),
    "month names and a twelve-hour clock": (
        BERLIN,
        "Start date;End date;grid load [MWh]",
        lambda t: f"{t:%b %d, %Y %I:%M %p};{later(t, 60):%b %d, %Y %I:%M %p};{load(t):,}",
        None,
    ),
    "lettered passes through an hour": (
        BERLIN,
        "Hora,Real,Prevista",
        lambda t: f"{t:%Y-%m-%d} {'2' + 'AB'[t.fold] if t.hour == 2 else t.hour}:00,{load(t)},1",
        "Real",
    ),
    "ids beside the value": (
        BERLIN,
        "id;name;geoid;geoname;value;datetime",
        lambda t: f"1293;Demanda real;;;{load(t)};{t.isoformat()}",
        None,
    ),
    "newest first, with a resolution": (
        BERLIN_15[::-1],
        "Datetime;Resolution code;Total Load;Most recent forecast",
        lambda t: f"{t.isoformat()};PT15M;{load(t)};4",
        "Total Load",
    ),
    "starts and ends with milliseconds": (
        HOURS,
        '"startTime";"endTime";"Electricity consumption"',
        lambda t: f'"{t:%Y-%m-%dT%H:%M}:00.000Z";"{later(t, 60):%Y-%m-%dT%H:%M}:00.000Z";{load(t)}',
        None,
    ),
    "ten thousands of kilowatts under a dated title": (
        HOURS,
        "2027/11/15 5:40 UPDATE\n\nDATE,TIME,実績(万kW)",
        lambda t: f"{t.year}/{t.month}/{t.day},{t.hour}:00,{load(t) / 10}",
        None,
    ),
    "several header rows": (
        HOURS,
        "region,XX,YY\nvariable,load,load\nutc_timestamp,,",
        lambda t: f"{t:%Y-%m-%dT%H:%M:%SZ},{load(t)},3",
        "XX",
    ),
    "a preamble of numbers, and the time in five columns": (
        HALVES,
        "Source,Site,Latitude,Elevation\nModel,17,39.7,1820\nYear,Month,Day,Hour,Minute,Load",
        lambda t: f"{t.year},{t.month},{t.day},{t.hour},{t.minute},{load(t)}",
        None,
    ),
    "keys and values above two columns": (
        HOURS,
        "Region,North\nExported,2027-11-20\nUnit,GW\ntime,load",
        lambda t: f"{t:%Y-%m-%d %H:%M},{load(t) / 1000}",
        None,
    ),
    "a row of units": (
        HOURS,
        "time,load\n,kW",
        lambda t: f"{t:%Y-%m-%d %H:%M},{load(t) * 1000}",
        None,
    ),
    "a data frame's index": (
        HOURS,
        ",time,load",
        lambda t: f"{HOURS.index(t)},{t},{load(t)}",
        None,
    ),
    "no header": (HOURS, "", lambda t: f"{t:%Y-%m-%d %H:%M}\t{load(t)}", None),
    "spaces": (HOURS, "date hour load", lambda t: f"{t:%Y-%m-%d}  {t.hour:2} {load(t)}", None),
    "a date only on the first row of its day": (
        HOURS,
        "Date,Hour,Load",
        lambda t: f"{t.date() if t.hour == 0 else ''},{t.hour + 1},{load(t)}",
        None,
    ),
    "midnight that closes its own day": (
        HALVES,
        "Date,Time,Load",
        lambda t: f"{t:%Y-%m-%d},{later(t, 30):%H:%M},{load(t)}",
        None,
    ),
    "the day of the week beside the date": (
        HOURS,
        "Day,Date,Week,Month,HE,Load",
        lambda t: f"{t:%a,%m/%d/%Y,%V,%m},HE{t.hour + 1},{load(t)}",
        None,
    ),
    "Excel's count of days": (HALVES, "A,B", lambda t: f"{serial(t):.5f},{load(t)}", None),
    "Excel's days and shares of a day": (
        HALVES,
        "Date,Time,Load",
        lambda t: f"{int(serial(t))},{serial(t) % 1:.6f},{load(t)}",
        None,
    ),
    "the last second of each interval": (
        HOURS,
        "End,Load",
        lambda t: f"{t:%Y-%m-%d %H}:59:59,{load(t)}",
        None,
    ),
    "Unix time": (HOURS, "timestamp,load", lambda t: f"{t.timestamp():.0f},{load(t)}", None),
    "digits alone": (HOURS, "MESS_DATUM;Last;eor", lambda t: f"{t:%Y%m%d%H};{load(t)};eor", None),
    "a date and a header above each day": (
        BERLIN,
        "Total Load",
        lambda t: (
            f"{t:%d.%m.%Y},\nTime,Actual\n,[MW]\n" * (t.hour == 0)
            + f"{t:%H:%M} - {later(t, 60):%H:%M},{load(t)}"
        ),
        None,
    ),
    "ends in local time and UTC beside a day and an hour": (
        NEW_YORK,
        "Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,Demand",
        lambda t: (
            f"X,{t:%m/%d/%Y},{period(t, 60)},{american(later(t, 60))},"
            f'{american(utc(later(t, 60)))},"{load(t):,}"'
        ),
        None,
    ),
    "a trading day that begins at eight": (
        HALVES,
        "Trading Date,Interval Number,Trading Interval,Load (MW),Extracted At",
        lambda t: (
            f"{later(t, -480):%Y-%m-%d},{period(later(t, -480), 30)},"
            f"{t:%Y-%m-%d %H:%M:%S},{load(t)},"
        ),
        None,
    ),
    "names in two languages above the units, and unmarked ends": (
        BERLIN_15,
        ',"Summe Verbrauch\nTotal consumption",Other\nZeitstempel,kWh,kWh',
        lambda t: f"{later(t, 15):%d.%m.%Y %H:%M},{load(t) * 250},1",
        "Summe Verbrauch Total consumption",
    ),
    "a name over two rows": (
        HOURS,
        ",,North,North,South\nMarket Day,HourEnding,Forecast (MWh),Actual (MWh),Actual (MWh)",
        lambda t: f"{t:%m/%d/%Y},{t.hour + 1},1,{load(t)},2",
        "North Actual (MWh)",
    ),
    "a row for each day": (
        HOURS,
        "Date,Zone," + ",".join(f"HE{hour:02d}" for hour in range(1, 26)) + ",Total",
        lambda t: (
            ""
            if t.hour
            else f"{t:%m/%d/%Y},A,{''.join(f'{load(later(t, 60 * n))},' for n in range(24))},9"
        ),
        None,
    ),
}


@pytest.mark.parametrize("name", TEXT)
def test_text_gives_the_weeks_that_it_was_written_from(name):
    times, header, row, column = TEXT[name]
    assert demand(lines(header, row, times), column=column or ()) == weeks_of(times)


def test_a_column_sampled_at_every_other_row_has_its_own_step():
    text = lines(
        "Périmètre\tDate\tHeures\tConsommation\tPrévision J-1",
        lambda t: f"Pays\t{t:%Y-%m-%d\t%H:%M}\t{'' if t.minute % 30 else load(t)}\t7\t",
        autumn(minutes=15),
    )
    data = f"{text}Données sans garantie, ni responsabilité.\n".encode("cp1252")
    assert demand(data, column="consommation") == weeks_of(HALVES)


def test_a_japanese_code_page_keeps_its_unit():
    _, header, row, _ = TEXT["ten thousands of kilowatts under a dated title"]
    data = lines(header, row, HOURS).encode("cp932")
    assert demand(data, column="実績(万kW)") == weeks_of(HOURS)


def milliseconds(moment):
    return int(moment.timestamp() * 1000)


JSON = {
    "records deep in a response": {
        "response": {
            "total": "504",
            "data": [
                {
                    "period": f"{t:%Y-%m-%dT%H}",
                    "respondent": "X",
                    "value": str(load(t) / 1000),
                    "value-units": "gigawatthours",
                }
                for t in HOURS
            ],
        },
        "request": {"sort": [{"column": "period", "direction": "desc"}]},
    },
    "nested records": [{"at": t.isoformat(), "load": {"mw": load(t)}} for t in HOURS],
    "a list for each column": {
        "hourly": {"time": [f"{t:%Y-%m-%dT%H:%M}" for t in HOURS], "mw": [*map(load, HOURS)]}
    },
    "pairs": {"meta": {"version": 1}, "series": [[milliseconds(t), load(t)] for t in HOURS]},
    "values keyed by time": {t.isoformat(): load(t) for t in HOURS},
    "columns keyed by time": {"load": {str(milliseconds(t)): load(t) for t in HOURS}},
    "rows beside their names": {
        "columns": ["load"],
        "index": [milliseconds(t) for t in HOURS],
        "data": [[load(t)] for t in HOURS],
    },
    "rows beside their fields": {
        "fields": [{"name": "operatingDay"}, {"name": "hourEnding"}, {"name": "total"}],
        "data": [[f"{t:%Y-%m-%d}", f"{t.hour + 1:02d}:00", load(t)] for t in HOURS],
    },
    "a list inside a record": {
        "included": [{"values": [{"value": load(t), "datetime": t.isoformat()} for t in HOURS]}]
    },
    "a list inside each day": {
        "days": [
            {
                "date": f"{day[0]:%Y-%m-%d}",
                "values": [{"start_date": t.isoformat(), "value": load(t)} for t in day],
            }
            for day in days(HOURS)
        ]
    },
}


@pytest.mark.parametrize("name", JSON)
def test_json_gives_the_weeks_that_it_was_written_from(name):
    assert demand(json.dumps(JSON[name])) == weeks_of(HOURS)


def test_a_list_that_only_some_records_have_loses_none_of_them():
    records = [{"t": t.isoformat(), "mw": load(t)} for t in HOURS]
    records[0]["remarks"] = [{"text": "estimated"}]
    assert demand(json.dumps(records)) == weeks_of(HOURS)


def test_json_may_have_a_record_on_each_line():
    text = "\n".join(json.dumps({"t": t.isoformat(), "mw": load(t)}) for t in HOURS)
    assert demand(text) == weeks_of(HOURS)


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_workbook_is_read_from_its_sheet_of_data(write):
    # Filled down by formula, times fall a hair short of the hour.
    rows = [(naive(t) - timedelta(milliseconds=t.hour % 2 * 3), load(t)) for t in BERLIN]
    data = write(Notes=[["About"], ["Made", 2027]], Load=[["Title"], [], ["Date", "MW"], *rows])
    assert demand(data) == weeks_of(BERLIN)


def test_a_workbook_may_keep_times_up_to_24_00_in_a_column_of_their_own():
    def end(moment):
        return time(moment.hour + 1) if moment.hour < 23 else timedelta(days=1)

    rows = [(t.date(), end(t), load(t)) for t in HOURS]
    assert demand(xlsx(Load=[["Date", "Time", "MW"], *rows])) == weeks_of(HOURS)


def test_a_workbook_may_have_a_column_for_each_half_hour():
    header = ["Date", *(t.time() for t in HALVES[:48])]
    rows = [[day[0].date(), *map(load, day)] for day in days(HALVES)]
    assert demand(xlsx(Load=[header, *rows])) == weeks_of(HALVES)
