"""The words with which a history names its columns and marks its rows."""

from irpmodel.io.tables.sheets.vocabulary import Words

# The parts of a date
YEAR = Words("year yr fy *jahr année exercice año ano anno jaar boekjaar år rok год 年 년")
MONTH = Words("month mon mth monat mois mes mês mese maand månad miesiąc месяц 月 월")
WEEK = Words(
    "week weeks weeknum weekno weeknr weeknummer isoweek yearweek wk cw kw woche kalenderwoche "
    "semaine sem semana settimana vecka uge uke viikko tydzień týden hét hafta minggu tuần "
    "săptămâna εβδομάδα тиждень неделя 週 周 주"
)
QUARTER = Words("quarter qtr quartal trimestre kwartaal квартал 四半期 季度")
DAY = Words("day tag jour día giorno dag dzień день 日 일")
PERIOD = Words("period periode periodo период")
DATE = Words("date *datum fecha data dato päivä tarih дата 日付 日期 날짜")
START = Words("from start* begin* von ab beginn du début desde inicio van")
END = Words("to end ending until till through bis ende au fin hasta tot")
WEEKDAY = Words("weekday day_of_week dow week_day wochentag")

# What a column of numbers holds
LOAD = Words(
    "quantity quantities colli qty qnty *menge anzahl absatz quantité qté cantidad quantidade "
    "qtd qtde "
    "volume volumen quantità aantal hoeveelheid antal ilość množství количество "
    "数量 販売数 销量 수량"
)
MONEY = Words(
    "revenue* turnover takings price* cost* value margin profit tax vat discount spend *umsatz "
    "*erlös *preis *betrag *wert ca chiffre montant prix valeur importe ingresos facturación "
    "precio valor receita faturamento preço fatturato importo prezzo ricavi omzet bedrag prijs "
    "omsättning belopp выручка цена сумма 金額 金额 売上高 销售额 単価"
)
SALES = Words("sales sold amount *verkauf* ventes ventas vendas vendite verkoop продажи 売上")
NOT_SOLD = Words(
    "stock inventory on_hand *bestand size id code sku ean line zip postcode "
    "target budget plan planned waste* capacity customers footfall "
    "temp temperature lat lon latitude longitude index unnamed"
)
NUMBERING = Words("no nr num number")
WEIGHT = Words("weight *gewicht poids peso вес 重量")
STOCK = Words(
    "stock inventory on_hand soh *bestand existencias estoque giacenza voorraad остаток 在庫 库存"
)
QUESTION = Words("is flag")
NET = Words("net netto nette neto neta")
PACK = Words(
    "pack pack_size pack_qty case_size case_pack case_qty per_case per_pack per_box per_carton "
    "unit_size unit_volume bottle_volume bottle_size gebinde* vpe colisage 入数"
)

# What tells rows apart
PRODUCT = Words(
    "product* produkt* produit* produto* prodotto sku item* article* artikel* artículo articolo "
    "material ean upc gtin barcode plu description brand marke category categoría catégorie "
    "kategorie *gruppe family dept department fuel grade sorte товар 商品 品目 产品"
)
PART = Words(
    "channel kanal canal shift schicht hour time zeit uhrzeit heure hora till register pump tank "
    "nozzle line position pos payment cashier driver truck vehicle route batch lot supplier "
    "customer_type gender segment"
)
DOCUMENT = Words(
    "invoice* inv order* receipt* ticket transaction* txn document* doc docket reference ref id "
    "delivery_no* delivery_number dn bill *rechnung* beleg* lieferschein* auftrag* bon factur* "
    "fattura fatura factuur* faktura* albarán pedido commande ordine накладная 伝票 单号"
)
STATUS = Words(
    "*status state statut état estado stato situação measure scenario szenario version "
    "key_figure metric kennzahl статус 状態 状态"
)
TYPE = Words("type kind art typ tipo belegart buchungsart soort тип 区分 类型")
ORIGIN = Words("export* extract* file filename batch loaded row index quelle datei")
HOLIDAY = Words("*holiday* feiertag férié festivo feriado")
UNIT = Words("unit units uo_m um me *einheit unité unidad unidade unità eenheid enhet ед 単位 单位")

# What a row is
ALL = Words("all all_products all_items alle tous tout todos tutti overall")
FULFILLED = Words(
    "delivered shipped dispatched invoiced billed paid complete* closed done fulfilled posted ok "
    "final sold received actual* geliefert bezahlt livré* facturé* entregado entregue consegnato"
)
CANCELLED = Words(
    "cancel* canc void voided rejected refused deleted failed aborted undelivered not_delivered "
    "storn* abgelehnt annul* anulad* geannuleerd makulerad anulowan* отмен* 取消 キャンセル 취소"
)
FORECAST = Words(
    "forecast* fcst fcast predict* projected projection *prognos* prognoz* prévision* prévu "
    "previs* pronóstico voorspelling прогноз 予測 预测 예측"
)
PLANNED = Words(
    "plan planned budget target goal estimate soll ziel objectif objetivo presupuesto "
    "план 予算 計画"
)
ACTUAL = Words("actual* act ist réel réalisé real realizado consuntivo sales sold факт 実績 实际")
RETURN = Words(
    "return returns returned refund* credit_note credit_memo retour* retur rückgabe rücksendung "
    "gutschrift avoir devoluc* reso resi zwrot возврат 返品 退货 반품"
)
STOCK_OUT = Words(
    "out_of_stock stock_out* oos sold_out no_stock unavailable not_available ausverkauft "
    "nicht_verfügbar fehlbestand rupture agotado sin_stock rotura quiebre ruptura esaurito "
    "uitverkocht 欠品 品切 缺货 품절"
)
IN_STOCK = Words("in_stock available availability verfügbar disponible disponibile op_voorraad")
YES = Words("1 1_0 y yes true t x j ja oui o si sim tak да")
NO = Words("0 0_0 n no false f nein non não nee nej nie нет")
NOT = Words("not no non nicht kein keine sin sans partly partial*")
