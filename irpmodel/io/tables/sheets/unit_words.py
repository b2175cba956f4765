"""The words with which headers name units, periods, currencies and scales."""

MILE = 1.609344

UNITS: dict[str, dict[str, tuple[float, str]]] = {
    "length": {
        "km": (1, "kms kilometre kilometres kilometer kilometers kilometros км 公里"),
        "m": (0.001, "metre metres meter meters metros mtr м 米"),
        "miles": (MILE, "mi mile"),
        "yards": (MILE / 1760, "yd yds"),
        "feet": (MILE / 5280, "ft"),
    },
    "time": {
        "seconds": (1 / 3600, "s sec secs second sek sekunden segundos сек 秒"),
        "minutes": (1 / 60, "min mins minute minuten minutos minuti mn мин 分 分钟 분"),
        "hours": (1, "h hr hrs hour stunde stunden heures horas uur ore ч 時間 小时"),
        "day": (24, "d days tag tage jour jours j dia dias dag giorno день дни сут 日 天 일"),
        "week": (168, "w wk wks weeks woche wochen semaine semana settimana неделя нед 週 周 주"),
        "fortnight": (336, "fortnights"),
        "month": (728, "mo mos mon mth mths months monat mois mes maand mese месяц мес 月 월"),
        "quarter": (2184, "qtr quarters quartal trimestre квартал"),
        "year": (8736, "y yr yrs years annum jahr an annee ano jaar anno год 年 년"),
    },
    "mass": {
        "g": (0.001, "gram grams"),
        "kg": (1, "kgs kilo kilos kilogram kilograms кг 公斤"),
        "tonnes": (1000, "t mt tonne tonnen toneladas ton tons т 吨 トン"),
        "lb": (0.45359237, "lbs"),
    },
    "volume": {
        "litres": (1, "l lt ltr ltrs litre liter liters litros л"),
        "hl": (100, "hectolitres hectoliters"),
        "m3": (1000, "cbm kl"),
        "gallons": (3.785411784, "gal gallon"),
        "barrels": (158.987294928, "bbl barrel"),
    },
    "count": {
        "units": (1, "unit pcs pc piece pieces ea each item items stk stuck uds unidades шт 個 件"),
        "pallets": (1, "pallet pal plt plts paletten palette palettes palets パレット"),
        "cases": (1, "case cs carton cartons ctn ctns box boxes cajas 箱 ケース"),
        "crates": (1, "crate totes tote trays tray"),
        "cages": (1, "cage rollcages rolls containers container"),
        "bags": (1, "bag sacks sack packs pack parcels parcel"),
        "bottles": (1, "bottle cylinders cylinder kegs keg drums drum"),
        "trips": (1, "trip times x visit visits delivery deliveries stop stops drop drops 回"),
    },
    "percent": {"%": (0.01, "percent pct prozent")},
    "angle": {"degrees": (1, "° deg degree dd dms grad wgs84")},
}
"""For each dimension, each unit's size and other spellings. The sizes are in km, hours, kg and
litres. Those of a month and longer suit a year of 364 days."""

PERIODS = {
    "day": "daily taglich diario diaria journalier journalière giornaliero dagelijks günlük",
    "week": "weekly wochentlich semanal hebdomadaire settimanale wekelijks 주간 pw",
    "fortnight": "fortnightly quincenal quinzenal",
    "month": "monthly monatlich mensual mensuel mensuelle mensal mensile maandelijks 월간 pcm",
    "quarter": "quarterly",
    "year": "yearly annual annually annualised annualized jahrlich anual annuel annuelle pa",
}

SCALES = {
    100: "hundred hundreds",
    1e3: "k thousand thousands tsd tausend тыс 千",
    1e4: "万",
    1e5: "lakh lakhs",
    1e6: "million millions mio mln млн",
}

CURRENCIES = (
    "usd eur gbp chf cad aud nzd jpy cny rmb inr sek nok dkk pln czk huf brl mxn zar rub krw sgd "
    "hkd aed euro euros dollar dollars rupees yen kr zł rs руб 円 元"  # noqa: RUF001
)

PER = "/ per pro par por je every в"
FILLERS = (
    "a in of the en avg average mean approx est estimated expected typical total last decimal "
    "and optional required us nz store site customer retailer"
)
"""Words that change no figure."""
