"""Each world's 100 busiest ports, as an English-language newspaper would name them. Model-labelled."""

PORTWATCH = """
Algeciras; Aliaga; Ambarli; Amsterdam; Antwerp; Bangkok; Barcelona; Bremerhaven; Busan; Cai Mep;
Cat Lai; Chiba; Colombo; Daesan; Dalian; Dilovasi; Fujairah; Fukuoka; Fukuyama; Funabashi; Genoa; Gothenburg;
Gresik; Guangzhou; Gwangyang; Haiphong; Hamburg; Himeji; Ho Chi Minh City; Hong Kong; Houston; Immingham;
Incheon; Jakarta; Jebel Ali; Jeddah; Jiangyin; Kanda; Kaohsiung; Kashima; Kawasaki; Kitakyushu; Klaipeda;
Kobe; Laem Chabang; Las Palmas; Le Havre; Lianyungang; London Gateway; Los Angeles; Manila; Map Ta Phut;
Mawan; Mersin; Mizushima; Nagoya; New Orleans; New York; Nhava Sheva; Ningbo; Novorossiysk; Oita; Osaka;
Pasir Gudang; Piraeus; Port Klang; Pyeongtaek; Qingdao; Rostov-on-Don; Rotterdam; Sakai; Santos; Sendai;
Shanghai; Shenzhen; Singapore; Sriracha; St Petersburg; Surabaya; Taicang; Taichung; Tanger Med;
Tanjung Pelepas; Terneuzen; Tianjin; Tokuyama; Tokyo; Tomakomai; Ube; Ulsan; Valencia; Vladivostok; Wakayama;
Xiamen; Yangshan; Yokkaichi; Yokohama; Zeebrugge; Zhangjiagang; Zhoushan"""

BUILT_IN = """Abu Dhabi; Algeciras; Aliaga; Ambarli; Amsterdam; Antwerp; Balboa; Bangkok; Barcelona;
Bremerhaven; Busan; Cai Mep; Chiba; Colombo; Colón; Constanta; Dalian; Durban; Felixstowe; Fos-sur-Mer;
Fujairah; Fukuoka; Fukuyama; Gdansk; Genoa; Gwangyang; Haiphong; Hamburg; Hiroshima; Ho Chi Minh City;
Hong Kong; Houston; Immingham; Incheon; Iskenderun; Istanbul; Iwakuni; Izmit; Jakarta; Jebel Ali; Jeddah;
Kaohsiung; Kashima; Keelung; Kitakyushu; Kobe; Laem Chabang; Le Havre; Lianyungang; Manila; Map Ta Phut;
Merak; Mizushima; Mundra; Nagoya; Nansha; Nantong; New Orleans; New York; Nhava Sheva; Ningbo; Novorossiysk;
Oita; Osaka; Pasir Gudang; Piraeus; Port Klang; Qingdao; Qinhuangdao; Rizhao; Rotterdam; Sakai; Santos;
Sendai; Shanghai; Sharjah; Shenzhen; Shimizu; Singapore; Southampton; St Petersburg; Surabaya; Taicang;
Taichung; Tanjung Pelepas; Tianjin; Tilbury; Tokuyama; Tokyo; Tomakomai; Ulsan; Valencia; Vlissingen; Xiamen;
Yeosu; Yokkaichi; Yokohama; Zhanjiang; Zhoushan; Zhuhai"""


def names(text):
    return [name.strip() for name in text.split(";")]
