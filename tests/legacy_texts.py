"""Short texts in many languages, each with the code pages that it was commonly saved in."""
# ruff: noqa: E501

WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
TEXTS = {
    "French": (
        WESTERN_PAGES,
        "La bibliothèque est fermée le lundi. Les élèves préfèrent étudier près de la fenêtre. Où êtes-vous allés après le déjeuner? Ça dépend du théâtre.",
    ),
    "German": (
        WESTERN_PAGES,
        "Die Bücherei öffnet früh am Morgen. Viele Schüler müssen für die Prüfung üben. Draußen wächst ein großer Baum. Später hören wir schöne Musik.",
    ),
    "Spanish": (
        WESTERN_PAGES[:1],
        "El niño pidió más azúcar. ¿Dónde está la estación? Mañana lloverá en la montaña. La canción terminó después de medianoche.",
    ),
    "Portuguese": (
        WESTERN_PAGES[:1],
        "A estação não fica longe. Você já comprou pão e maçãs? As lições começam amanhã às três. O avô está à espera do ônibus.",
    ),
    "Swedish": (
        WESTERN_PAGES[:1],
        "Biblioteket är öppet på söndag. Många läser böcker vid fönstret. Vi åker till sjön i höst. Där växer höga träd.",
    ),
    "Danish": (
        WESTERN_PAGES[:1],
        "Børnene læser bøger på værelset. Vi går til søen i morgen. Træerne står tæt ved åen. Hun køber brød og æbler.",
    ),
    "Icelandic": (
        WESTERN_PAGES[:1],
        "Bókasafnið er opið í dag. Það er gott veður úti. Börnin lesa bækur við gluggann. Við förum þangað á morgun.",
    ),
    "Czech": (
        ("cp1250", "iso8859_2"),
        "Knihovna je otevřená každý den. Čtenáři si půjčují knížky a časopisy. Včera večer hustě sněžilo. Příští týden pojedeme k řece.",
    ),
    "Polish": (
        ("cp1250", "iso8859_2"),
        "Czytelnicy przychodzą każdego dnia. Wypożyczają książki i gazety. Wczoraj padał gęsty śnieg. Jutro pójdziemy nad rzekę z przyjaciółmi.",
    ),
    "Hungarian": (
        ("cp1250",),
        "A könyvtár hétfőn később nyit. Az idős nő gyönyörű könyvet olvas. Ősszel hűvös az erdő. Jövő héten elutazunk délre.",
    ),
    "Croatian": (
        ("cp1250",),
        "Knjižnica je otvorena četvrtkom. Učenici će doći poslije ručka. Između kuća raste veliko drveće. Jučer je padala kiša.",
    ),
    "Turkish": (
        ("cp1254",),
        "Kütüphane sabah erken açılıyor. Öğrenciler ışığın altında çalışıyor. Dışarıda yağmur yağıyor. Yarın dağa çıkacağız.",
    ),
    "Lithuanian": (
        ("cp1257",),
        "Skaitytojai ateina kiekvieną dieną. Jie skaito knygas ir žurnalus. Šiandien lauke labai šalta. Rytoj važiuosime į mišką prie upės.",
    ),
    "Russian": (
        ("cp1251", "koi8_r", "cp866", "iso8859_5", "mac_cyrillic"),
        "Библиотека открыта с утра до вечера. Читатели приходят каждый день. Вчера шёл сильный снег. Я поеду к реке в пятницу.",
    ),
    "Ukrainian": (
        ("cp1251", "koi8_u"),
        "Бібліотека відчинена щодня. Читачі беруть свої книжки додому. Учора йшов густий сніг. Завтра ми поїдемо до річки.",
    ),
    "Greek": (
        ("cp1253", "iso8859_7"),
        "Η βιβλιοθήκη ανοίγει νωρίς το πρωί. Οι μαθητές διαβάζουν κάθε μέρα. Χθες έβρεχε πολύ. Αύριο θα πάμε στη θάλασσα.",
    ),
    "Hebrew": (
        ("cp1255",),
        "הספרייה פתוחה כל יום. התלמידים קוראים ספרים ליד החלון. אתמול ירד גשם חזק. מחר ניסע אל הים.",
    ),
    "Arabic": (
        ("cp1256", "iso8859_6"),
        "المكتبة مفتوحة كل يوم. يقرأ الطلاب الكتب قرب النافذة. نزل المطر أمس بغزارة. سنذهب غدا إلى البحر.",
    ),
    "Thai": (("cp874",), "ห้องสมุดเปิดทุกวันตั้งแต่เช้า. นักเรียนชอบอ่านหนังสือภาษาไทย. เมื่อวานฝนตกหนักมาก. พรุ่งนี้เราจะไปทะเล."),
    "Japanese": (
        ("cp932", "euc_jp", "iso2022_jp"),
        "図書館は朝から開いています. 毎日たくさんの人が本を読みに来ます. 昨日は雨が降りました. 明日は海へ行きます.",
    ),
    "Chinese": (("gbk",), "图书馆从早到晚都开放. 每天都有很多人来这里看书. 昨天下了一场大雨. 明天我们要去海边."),
    "Traditional Chinese": (
        ("big5",),
        "圖書館從早到晚都開放. 每天都有很多人來這裡看書. 昨天下了一場大雨. 明天我們要去海邊.",
    ),
    "Korean": (
        ("euc_kr", "iso2022_kr"),
        "도서관은 아침부터 열려 있습니다. 학생들이 매일 책을 읽으러 옵니다. 어제는 비가 많이 왔습니다. 내일은 바다에 갑니다.",
    ),
}
# A word or two of Windows-1252, as names and headings are.
SHORT_WESTERN = [
    "café", "naïve café", "El niño comió piña", "it’s “déjà vu” — €6", "hyvää päivää", "São Paulo", "ÉTÉ CRÉÉ", "Zoë",
    "Müller", "Straße", "crème", "£5", "20°C", "© 2020 Acme", "José García", "Ångström", "résumé", "don’t", "Køge",
    "façade", "über", "10 µm", "città", "perché è così", "Þór", "à la carte", "½ cup", "wait…", "1990–1995", "Curaçao",
    "smørrebrød", "señor", "Noël", "où", "cœur", "François", "it’s what they’d say of a 3×4 board " * 30, "a\xa0b",
]  # fmt: skip
