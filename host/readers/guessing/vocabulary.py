"""The words that files use for signals, time and rates, in the languages that devices write.

Patterns are searched in `folded` text. A word that is missing here seldom matters: a column is
then judged by its numbers.
"""

import re
import unicodedata


def folded(text: str) -> str:
    """Lower case without accents, with underscores as spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c)).replace("_", " ")


def folded_name(name: str) -> str:
    """A folded name, with camelCase taken apart but mV and aVR left whole."""
    return folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)).strip()


def _pattern(words: str = "", stems: str = "") -> re.Pattern[str]:
    """Matches any of `words` standing alone, or any of `stems` anywhere."""
    whole = [rf"(?<![a-z]){word}(?![a-z])" for word in folded(words).split()]
    return re.compile("|".join(whole + folded(stems).split()))


ECG = _pattern(stems="ecg ekg ele[ck]tro[ck]ardio экг екг ηκγ 心电 心電 심전도")
LEAD = _pattern(
    "leads?", "ableitung derivation derivaci derivaz derivaç afleiding отведени 导联 誘導 유도"
)
LEAD_II = re.compile(r"(?<![a-z])(ml|d|lead|ecg|ekg)?ii(?![a-z\d])|ll.ra\b|\b(ml|d|lead ?)2\b")
OTHER_LEAD = re.compile(
    r"(?<![a-z])((ml|d|lead|ecg|ekg)?(i|iii)|av[rlf]|(v|mv|mcl|cm|cc)[1-6])(?![a-z\d])"
)
SIGNAL = _pattern(
    "ch a adc raw data val exg",
    "signal señal segnale sinal volt spannung tension spanning amplitud value wert valeur valor "
    "channel kanal canal analog сигнал напряжение 电压 電圧 전압",
)
SENSOR = _pattern(
    "acc[xyz]? [ag][xyz] mag[xyz]? imu eeg emg eog meg ecog seeg lfp eda gsr ppg bvp spo sao abp "
    "art cvp pap icp bp hr hrv bpm rr rri ibi rsp temp ir red rssi lux co snore flow",
    r"accel beschleun gyro magnet resp(?!on) breath atmung airflow thora abdom pleth pulse? "
    r"heart.?rate herzfreq temperat humid pressure druck batter ecgtohr",
)
_NO_MEASUREMENT = _pattern(
    "sine ramp", "status marker event trigger annotation quality peak photic sawtooth square.?wave"
)
OTHER_SENSOR = re.compile(f"{SENSOR.pattern}|{_NO_MEASUREMENT.pattern}")
_ON_AN_EEG_AMPLIFIER = re.compile(r"^eeg\W+(?=e[ck]g)")  # such a machine calls every input EEG
TIME = _pattern(
    "t ts tid tijd czas čas aika idő ora hora date datum fecha clock secs? seconds? ms millis "
    "micros ticks?",
    "time zeit temps tiempo tempo zaman elapsed epoch horodat heure sekund second segundo "
    "время час χρόνος 时间 時間 時刻 시간",
)
INDEX = _pattern(
    "n no nr num idx id row frame sample samples",
    "index indice seq counter packet paket number nummer numero zähler muestra номер 序号 番号",
)
LEAD_OFF = _pattern(r"lo loff lod lo[pmn] lo.?(plus|minus)", r"leads?.?off electrodes?.?off")
LEAD_ON = _pattern("contact kontakt connected attached", r"(lead|electrode)s?.?(on|ok)\b")
PERSONAL = _pattern(
    "dob nom nome naam navn namn nimi",
    "name nombre patient pacient pazient subject proband birth geburt naissance nacimiento "
    "имя фио пациент 姓名 氏名 名前 이름",
)
UNIT = _pattern("units? unité", "einheit unidad unità eenheid enhet jednostk единиц 单位 単位 단위")
NAMES = _pattern("labels? columns? channels? fields? spalten")

SAMPLING = _pattern(
    "fs sr srate sfreq samplerate odr",
    r"sampl\w*.?(rate|fre[qk]) sampling samp.?(rate|freq) abtast échantillon muestreo campionam "
    r"amostragem bemonster próbkow vzork örnekleme näytteenot mintavétel eșantion дискретиз "
    r"выборк δειγματοληψ 采样 採樣 取樣 サンプリング サンプルレート 샘플 lấy.mẫu",
)
# After a word for sampling, these make it something other than the rate.
SAMPLING_DETAIL = _pattern(
    "time", "point count number length duration date datum dauer 点 时间 時間 日 精度 位"
)
RATE = _pattern("rate freq hz", "frequen frekven frecuen частота 频率 周波数")
INTERVAL = _pattern("dt ts", r"interval period delta.?[tx] time.?step")
NOT_SAMPLING = _pattern(
    "hp lp hpf lpf bw hr bpm cpu bit line",
    "filt notch pass cut.?off bandw bandbr bande banda mains netz secteur baud heart herz cardi "
    "puls clock фильтр полоса сердеч пульс 滤波 心率 心拍 フィルタ 필터",
)
HERTZ = folded(
    r"(?:hz|hertz|hercios?|herc\w*|гц|герц|赫兹|赫茲|ヘルツ|헤르츠|χερτζ|هرتز|הרץ|เฮิรตซ์|हर्ट्ज़"
    r"|sps|sa?/s\b|(?:samples?|muestras|amostras|campioni|échantillons).{1,5}s(?:e[ckg]\w*)?\b)"
)

MISSING = re.compile(
    r"[!?*x-]{1,3}|[+-]?(nan|inf\w*)|#?n/?[av]|#[\w/]+[!?]|null|none|nil|missing|invalid|lo[+-]?"
    r"|\W*(leads?|electrodes?).?off\W*",
    re.IGNORECASE,
)

_KNOWN = (ECG, LEAD, SIGNAL, OTHER_SENSOR, TIME, INDEX, LEAD_OFF, UNIT, SAMPLING, RATE)


def known_words(text: str) -> list[str]:
    text = folded_name(text)
    patterns = (*_KNOWN, LEAD_II, OTHER_LEAD, re.compile(HERTZ))
    return [match.group() for pattern in patterns for match in pattern.finditer(text)]


def names_another_sensor(name: str) -> bool:
    return bool(OTHER_SENSOR.search(_ON_AN_EEG_AMPLIFIER.sub("", folded_name(name))))


def names_an_ecg(name: str) -> bool:
    if names_another_sensor(name) or LEAD_OFF.search(name := folded_name(name)):
        return False
    return any(pattern.search(name) for pattern in (ECG, LEAD, LEAD_II, OTHER_LEAD))
