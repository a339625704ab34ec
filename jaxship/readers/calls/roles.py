"""The roles that columns play, and their usual names, best first."""


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _forms(stems: str, endings: str) -> tuple[str, ...]:
    """Each stem with each ending, and bare."""
    return tuple(stem + ending for ending in (*endings.split(), "") for stem in stems.split())


_PORT = "_port_id _port_code _port_locode _locode _unlocode _port _port_name _id"
_TIME = "_utc _time_utc _datetime _timestamp _time _at _ts _dt _date_utc"
_LON = _names(
    "lon longitude long lng port_lon port_longitude längengrad longitud longitudine долгота 经度 経度 경도"
)
_LAT = _names("lat latitude port_lat port_latitude breitengrad latitud latitudine широта 纬度 緯度 위도")
_LOCODE = _names("locode unlocode port_locode port_unlocode")
_COUNTRY = _names("iso3 port_iso3 country_iso3 iso2 country_code port_country country country_name")
_COUNTRY += _names("land país pays paese страна 国家")
_STATE = _names("port_state state province subdivision state_province bundesland estado provincia 省")
_ORIGIN = "origin from begin start departure source"
_DESTINATION = "destination to end arrival dest target"

CALL_ROLES = {
    "imo": _names("imo imo_number imo_no imo_nr vessel_imo ship_imo lrimoshipno"),
    "mmsi": _names("mmsi mmsi_number vessel_mmsi ship_mmsi ssvid"),
    "ship": _names("ship_id vessel_id ship vessel ship_name vessel_name"),
    "type": _names("vessel_class vessel_type ship_type ship_class vessel_type_main type_name type class"),
    "length": _names(
        "length loa length_m loa_m length_overall vessel_length ship_length länge eslora longueur"
    ),
    "width": _names("width beam breadth width_m beam_m vessel_width ship_width breite manga largeur"),
    "arrival": (*_forms("arrival arrived arrive arr ata entry", _TIME), "time_of_arrival", "time_in"),
    "departure": (*_forms("departure departed depart dep atd exit", _TIME), "time_of_departure", "time_out"),
    "arrival_date": _names("arrival_date arr_date entry_date date_of_arrival"),
    "departure_date": _names("departure_date dep_date exit_date date_of_departure"),
    **{f"planned_{end}{part}": () for end in ("arrival", "departure") for part in ("", "_date")},
    "berthed": _names("berthed atb berthed_at berth_time berthing_time service_start"),
    "start": _forms("start begin", f"{_TIME} _date"),
    "end": _forms("end", f"{_TIME} _date"),
    "event": _names("event event_type move_type movement movement_type direction action status"),
    "time": _names("timestamp timestamp_utc event_time datetime time_utc time"),
    "date": _names("date event_date call_date"),
    "sequence": _names("sequence seq call_number call_no"),
    "port": (*_names("port_id port port_code"), *_LOCODE, *_names("port_name port_of_call port_to_visit")),
    # Bare `start` or `arrival` is a time; the roles above have taken it.
    "origin": (*_forms(_ORIGIN, _PORT), "port_from", "port_of_departure"),
    "destination": (*_forms(_DESTINATION, _PORT), "port_to", "port_of_arrival"),
    "port_name": _names("port_name"),
    "locode": _LOCODE,
    "state": _STATE,
    **{
        f"{end}_{part}": _forms(stems, endings)[: -len(stems.split())]
        for end, stems in (("origin", _ORIGIN), ("destination", _DESTINATION))
        for part, endings in (("country", "_country _iso3"), ("state", "_state _province"))
    },
    "stay_hours": _names("hours_in_port time_in_port_hours duration_hours duration_hrs stay_h"),
    "stay_days": _names("days_in_port time_in_port_days duration_days"),
    "cancelled": (),
    "omitted": (),
    "speed": _names("sog speed_over_ground speed speed_knots"),
    "country": _COUNTRY,
    "lon": _LON,
    "lat": _LAT,
    **{
        f"{end}_{axis}": tuple(f"{stem}_{name}" for stem in stems.split() for name in names)
        for end, stems in (("origin", _ORIGIN), ("destination", _DESTINATION))
        for axis, names in (("lon", _LON), ("lat", _LAT))
    },
}

PORT_ROLES = {
    "id": _names("port_id port id port_code code world_port_index_number index_no port_number"),
    "name": _names(
        "port_name name main_port_name hafen puerto porto haven nombre nom nome naam порт название 港口"
    ),
    "alias": _names("as_written alternate_port_name alternate_name alias"),
    "locode": (*_LOCODE, "unlo_code"),
    "location": (),
    "function": (),
    "state": _STATE,
    "country": _COUNTRY,
    "lon": (*_LON, "x"),
    "lat": (*_LAT, "y"),
    "position": _names("coordinates coordinate coords position lat_lon lat_long geometry"),
    **{
        f"{axis}_{part}": _forms(stems, endings)[: -len(stems.split())]
        for axis, stems in (("lon", "lon long longitude"), ("lat", "lat latitude"))
        for part, endings in (
            ("degrees", "_deg _degrees"),
            ("minutes", "_min _minutes"),
            ("side", "_hemi _hemisphere"),
        )
    },
}
