"""The nine reporting regions of Devetak, Verschuur and Klimek, as ISO3 codes.

The first six group UN M49 subregions and do not overlap. The last three overlap them.
"""

_MEMBERS = {
    "Americas Atlantic": """
        ABW AIA ARG ATG BES BHS BLM BLZ BMU BOL BRA BRB BVT CAN CHL COL CRI CUB CUW CYM DMA DOM ECU FLK
        GLP GRD GRL GTM GUF GUY HND HTI JAM KNA LCA MAF MEX MSR MTQ NIC PAN PER PRI PRY SGS SLV SPM SUR
        SXM TCA TTO URY USA VCT VEN VGB VIR
    """,
    "Europe and Mediterranean": """
        ALA ALB AND AUT BEL BGR BIH BLR CHE CZE DEU DNK ESP EST FIN FRA FRO GBR GGY GIB GRC HRV HUN IMN
        IRL ISL ITA JEY LIE LTU LUX LVA MCO MDA MKD MLT MNE NLD NOR POL PRT ROU RUS SJM SMR SRB SVK SVN
        SWE UKR VAT
    """,
    "Africa and Red Sea": """
        AGO ATF BDI BEN BFA BWA CAF CIV CMR COD COG COM CPV DJI DZA EGY ERI ESH ETH GAB GHA GIN GMB GNB
        GNQ IOT KEN LBR LBY LSO MAR MDG MLI MOZ MRT MUS MWI MYT NAM NER NGA REU RWA SDN SEN SHN SLE SOM
        SSD STP SWZ SYC TCD TGO TUN TZA UGA ZAF ZMB ZWE
    """,
    "West, Central, and South Asia": """
        AFG ARE ARM AZE BGD BHR BTN CYP GEO IND IRN IRQ ISR JOR KAZ KGZ KWT LBN LKA MDV NPL OMN PAK PSE
        QAT SAU SYR TJK TKM TUR UZB YEM
    """,
    "East and Southeast Asia": """
        BRN CHN HKG IDN JPN KHM KOR LAO MAC MMR MNG MYS PHL PRK SGP THA TLS TWN VNM
    """,
    "Oceania and Pacific": """
        ASM AUS CCK COK CXR FJI FSM GUM HMD KIR MHL MNP NCL NFK NIU NRU NZL PCN PLW PNG PYF SLB TKL TON
        TUV UMI VUT WLF WSM
    """,
    "European Union (with UK)": """
        AUT BEL BGR CYP CZE DEU DNK ESP EST FIN FRA GBR GRC HRV HUN IRL ITA LTU LUX LVA MLT NLD POL PRT
        ROU SVK SVN SWE
    """,
    "USA": "USA",
    "Mainland China (+HK/Macau)": "CHN HKG MAC",
}

REGIONS = {region: frozenset(codes.split()) for region, codes in _MEMBERS.items()}
