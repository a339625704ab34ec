"""What headings and cells say, in the main languages of shipping. The lists are model-labelled."""

import re
from collections.abc import Callable

from jaxship.errors import fold


class Words:
    """`word` stands alone and `word*` may go on. `*word*` may be any part of one, as East Asian words may."""

    def __init__(self, text: str) -> None:
        def pattern(word: str) -> str:
            anywhere = word[0] > "\u2e80"
            start, end = (r"\b" * (mark != "*" and not anywhere) for mark in (word[0], word[-1]))
            return start + fold(word) + end

        self._pattern = re.compile("|".join(map(pattern, text.split())))

    def __call__(self, text: str) -> bool:
        """Whether it has one of them. `portOfCall`, `port_of_call` and `Port of call` have the same words."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:200])
        return bool(self._pattern.search(" ".join(map(fold, re.split(r"[\s_./()\[\],:;'’-]+", spaced)))))


ARRIVAL = Words(
    "amarre 靠泊 "
    "ata eta arr arriv* entry entered entrance inbound *ankunft* einlauf* eingang* *aankomst* *ankomst* "
    "anløp llegada arribo entrada chegada atracação atraque entrée saapu* tulo tuloaika przybyci* przyjści* "
    "wejści* varış geliş kedatangan tiba прибыт* приход* άφιξη* 到港 抵港 入港 进港 進港 到达 到達 抵达 "
    "到着 입항 도착 *وصول*"
)
DEPARTURE = Words(
    "ats atu atub sail unberth* clearance cleared desamarre 开航 离泊 "
    "atd etd dep depart* exit sailed sailing left leav* outbound abfahrt* auslauf* abgang* ausgang* "
    "*vertrek* *avgang* *afgang* salida zarpe saída partida desatracação desatraque sortie partenza lähtö* "
    "odejści* wyjści* wypłynięci* kalkış ayrılış gidiş keberangkatan berangkat отход* отправлен* убыт* "
    "выход* αναχώρηση* 离港 離港 出港 离开 出发 出発 출항 출발 *مغادرة*"
)
ACTUAL = Words(
    "ata atd actual real réel* effective tatsächlich* ist werkelijk* faktisk* факт* 实际 實際 実績 실제"
)
PLANNED = Words(
    "eta etd est estim* expected plan* sched* proforma previst* prévu* geplant* voraussichtlich* soll "
    "verwacht* forventet* план* ожида* 预计 計画 计划 予定 예정"
)
RECORDED = Words(
    "updat* creat* modif* receiv* report* record* insert* ingest* load* import* export* extract* process* "
    "logged registered registr* sync* edited sent notif* published erfass* gemeldet* meldung* aktualis* "
    "geändert actualiz* atualiz* enregistr* saisi* maj bijgewerkt oppdatert päivit* обнов* запис* регистр* "
    "更新 记录 录入 登録"
)
OTHER_CALL = Words(
    "prev previous prior last next vorher* nächst* letzt* anterior siguiente próximo précédent* suivant*"
)
TIME = Words(
    "*time* *date* day hour hhmm utc ts dt at *zeit* *datum* *tijd* *tid *dato* fecha hora* data heure ora "
    "*aika czas godzina tarih* saat* tanggal jam waktu время дата 时 時 日 시"
)
WAITING = Words("anchor* pilot* roads reede fondeo mouillage")
LOCAL = Words("lt local* lokal* ortszeit")
UTC = Words("utc gmt zulu")
EVENT = Words("event* occur* move* ereignis* evento* событи*")

PORT = Words(
    "port ports portname portid *locode* harbour harbor *hafen* puerto porto portu haven* *havn* *hamn* "
    "satama* liman* pelabuhan cảng порт порта λιμάνι 港 항구 항만 기항지 *ميناء*"
)
ORIGIN = Words(
    "origin* from von van fra från herkunft* start* origen origem procedencia provenance откуда 起运 始发"
)
DESTINATION = Words("dest* to nach naar til till ziel* bestemming назначен* куда 目的")
NOT_A_CALL = Words("home registry registration flag heimat* country type size built owner operator")
SHIP = Words(
    "ship shiptype vessel vesseltype callsign schiff* schip scheep* buque nave navio navire embarcação "
    "skip* skib* fartyg* alus* statek gemi kapal судно судна 船名 船舶 선명 선박"
)
IMO, MMSI = Words("imo imonumber imonr imono imonummer omi имо"), Words("mmsi*")
TYPE = Words(
    "*typ* tipo class* kind categor* segment* sector art *soort* rodzaj tür* tipi jenis тип вид 类型 船型 "
    "種 종"
)
COMPANY = Words(
    "owner* operator* manager* agent* agency charterer* company line name reeder* armador naviera"
)
CANCELLED = Words(
    "cancel* omit* omission skipped blanked void voided deleted storn* abgesagt ausgelassen entfallen "
    "ausgefallen annul* anulad* omis omise omess* geannuleerd vervallen avlyst inställd iptal отмен* пропущ* "
    "取消 跳港 抜港 취소"
)
NEGATED = Words("not no non nicht niet não ikke не 未")
TERMINAL = Words(
    "*terminal* berth* quay* jetty pier wharf dock* facility facilities liegeplatz* muelle quai cais "
    "banchina kade причал* 码头 碼頭 泊位 埠頭 부두"
)


def _one_of(text: str) -> Callable[[str], bool]:
    known = set(map(fold, text.split()))
    return lambda cell: fold(cell.removesuffix(".0")) in known


YES = _one_of(
    "1 true t yes y x ja j wahr waar oui vrai sí sim verdadero verdadeiro vero evet да истина 是 はい 예"
)
NO = _one_of(
    "0 false f no n nein falsch nee onwaar nei nej non faux não falso hayır нет ложь 否 いいえ 아니오"
)

# The first that matches decides: a ro-ro passenger ship is no freighter, and an ore/oil carrier no tanker.
NOT_TRADING = Words(
    "*passenger* pax *cruise* *ferry* *yacht* fishing tug* offshore supply fpso fso *drill* *dredg* "
    "*passagier* *fahrgast* *fähre* *kreuzfahrt* *schlepper* *fischerei* sleepboot* pasaje* passag* crucero "
    "remolcador pesquero rebocador remorqueur paquebot traghetto rimorchiatore matkustaja* пассажир* "
    "буксир* паром* 客 拖 渔 漁船 여객 예인 어선"
)
BREAK_BULK = Words("breakbulk")
TANKER = Words(
    "*tank* *liquid* petrol* quimiquero químico gasero gaseiro metanero tanque* chimiquier méthanier gazier "
    "citerne* cisterna* chimichiera gasiera *säiliö* zbiornikow* *танкер* *налив* газовоз* химовоз* "
    "δεξαμεν* 油 液化 化学品 タンカー 유조 원유 석유 가스 탱커 케미칼"
)
BULK = Words(
    "*bulk* ore capesize supramax ultramax kamsarmax handy* cement* woodchip* *massengut* *schüttgut* "
    "granel* vraquier* *rinfus* irtolasti* masow* dökme curah балкер* *навал* 散货 散貨 散装 ばら バルク "
    "バルカー 벌크 산물"
)
GAS_OR_OIL = Words("lng lpg gas oil crude chemical chemicals vlcc ulcc vlgc aframax suezmax")
CARGO = Words(
    "*cargo* *container* feeder roro vehicle* pctc pcc reefer* multipurpose* *fracht* *stückgut* *vracht* "
    "*stukgoed* *lasteskip* *stykkgods* *lastfartyg* carga carguero cargueiro *contenedor* *conteneur* "
    "*contêiner* *contentor* roulier *kontti* kuivalasti* *kontener* drobnicow* konteyner yük сухогруз* "
    "контейнер* ролкер* 集装箱 貨櫃 杂货 雜貨 货 貨物 滚装 コンテナ 自動車 컨테이너 화물 자동차"
)
