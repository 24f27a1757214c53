"""Small invented imitations of what statistical offices export, and the figures in each."""

import io

import pandas as pd

GENESIS = """GENESIS-Tabelle: 12411-01-01-4
Bevölkerungsstand: Bevölkerung nach Geschlecht;;;;;;;
- Stichtag 31.12. -;;;;;;;
Bevölkerungsstand (Anzahl);;;;;;;
;;31.12.2021;;;31.12.2022;;
;;Insgesamt;männlich;weiblich;Insgesamt;männlich;weiblich
;;1;2;3;4;5;6
DG;Deutschland;9000000;4400000;4600000;9100000;4450000;4650000
01;  Nordland;640000;310000;330000;650100;320000;330100
01001;      Aldau, Kreisfreie Stadt;400000;190000;210000;410050;200000;210050
01051;      Brenau, Landkreis 1);240000;120000;120000;240050;120000;120050
01052;      Altkreis;-;-;-;-;-;-
02;  Hamburg;1800000;900000;900000;1850000;900000;950000
__________
"1) Gebietsstand:
Ende 2022."
© Statistische Ämter, 2024
"""
FLAT_HEADER = (
    "statistics_code;statistics_label;time_code;time_label;time;1_variable_code;1_variable_label;"
    "1_variable_attribute_code;1_variable_attribute_label;2_variable_code;2_variable_label;"
    "2_variable_attribute_code;2_variable_attribute_label;value;value_unit;value_variable_code;"
    "value_variable_label;value_q\n"
)
FLAT = FLAT_HEADER + "".join(
    f"62361;Verdiensterhebung;JAHR;Jahr;{year};KREISE;Kreise;{place};GES;Geschlecht;{sex};"
    f"{pay + year - 2022 - gap},5;EUR;VST001;Bruttomonatsverdienst;e\n"
    for year in (2022, 2021)
    for place, pay in (("01001;Aldau", 3600), ("01051;Brenau", 2900))
    for sex, gap in (("GESW;weiblich", 300), (";Insgesamt", 0))
)
OLD_FLAT = """Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit;1_Merkmal_Code;\
1_Merkmal_Label;1_Auspraegung_Code;1_Auspraegung_Label;BEVSTD__Bevoelkerungsstand__Anzahl;\
BEVSTD__Bevoelkerungsstand__q
12411;Fortschreibung;STAG;Stichtag;31.12.2022;KREISE;Kreise;01001;Aldau;410050;e
12411;Fortschreibung;STAG;Stichtag;31.12.2022;KREISE;Kreise;01051;Brenau;240050;e
"""
INKAR = """Kennziffer;Raumeinheit;Aggregat;Bevölkerung gesamt;Medianeinkommen;Einwohnerdichte
;;;2021;2021;2021
01001;Aldau, Stadt;kreisfreie Stadt;410.050;3.600,50;1.500,2
01051;Brenau;Landkreis;240.050;2.900,00;93,1
"""
EUROSTAT = "freq,unit,sex,age,geo\\TIME_PERIOD\t2021 \t2022 \t2023 \n" + "".join(
    f"A,NR,{sex},{age},{geo}\t{count // share - 5} \t{count // share} bp\t{last}\n"
    for sex, age, share in (("F", "TOTAL", 2), ("T", "TOTAL", 1), ("T", "Y_LT15", 7))
    for geo, count, last in (
        ("DE", 9100000, "9200000 "),
        ("DE1", 650100, "660000 p"),
        ("DE11", 410050, "420000 p"),
        ("DE12", 240050, ": c"),
        ("DE3", 800000, "810000 "),
        ("DE30", 800000, "810000 "),
        ("EU27_2020", 44000000, ": "),
    )
)
SDMX = "DATAFLOW,LAST UPDATE,freq,unit,wstatus,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + "".join(
    f"ESTAT:NAMA_10R_3EMPERS(1.0),20/02/24 23:00:00,A,THS,EMP,{geo},{year},"
    f"{jobs + year - 2022},{flag}\n"
    for geo, jobs, flag in (("DE11:Aldau", 210.5, "p"), ("DE12:Brenau", 120.25, ""))
    for year in (2021, 2022)
)
NOMIS = """
"annual survey of hours and earnings - resident analysis"
"ONS Crown Copyright Reserved [from Nomis on 2 May 2024]"
"sex        :","Total"
"pay        :","Weekly pay - gross"

"Area","2022",,"2023",
,"number","conf %","number","conf %"

"ladu:Aldwick",610.5,3.1,640.2,3.0
"ladu:Brenton",540.0,5.2,571.9,4.8
"country:Great Britain",600.1,0.2,630.0,0.2

"","# These figures are suppressed as statistically unreliable."
"""
STACKED = "".join(
    f'"Population estimates"\n"gender :","{sex}"\n\n"local authority","mnemonic","2022"\n\n'
    f'"Aldwick","E06000001",{410050 // share}\n"Brenton","E06000002",{240050 // share}\n\n'
    for sex, share in (("Male", 2), ("Total", 1))
)
CENSUS = """"GEO_ID","NAME","B25064_001E","B25064_001M",
"Geography","Geographic Area Name","Estimate!!Median gross rent",\
"Margin of Error!!Median gross rent",
"0500000US01001","Ald County, Alabama","1085","61",
"0500000US01003","Bren County, Alabama","3,500+","***",
"""
EARNINGS = """GEO_ID,NAME,S2001_C01_001E,S2001_C01_002E,S2001_C03_002E
Geography,Geographic Area Name,Estimate!!Total!!People with earnings,\
Estimate!!Total!!Median earnings (dollars),Estimate!!Male!!Median earnings (dollars)
0400000US01,Aldia,2300000,38000,45000
0400000US02,Brenia,400000,47000,55000
"""
CENSUS_ACROSS = """"Label (Grouping)","Ald County, Ohio!!Estimate",\
"Ald County, Ohio!!Margin of Error",\
"Bren County, Ohio!!Estimate","Bren County, Ohio!!Margin of Error"
"SEX AND AGE","","","",""
"    Total population","410,050","*****","240,050","±120"
"        Male","200,000","±310","120,000","±95"
"""
POPEST = """table with row headers in column A and column headers in rows 3 through 4,,,
Annual Estimates of the Resident Population: 2020 to 2022,,,
Geographic Area,"April 1, 2020 Estimates Base",Population Estimate (as of July 1),
,,2021,2022
United States,"1,000,000","1,000,100","1,061,223"
Northeast,"600,000","600,050","650,112"
South,"400,000","400,050","411,111"
.Aldia,"400,000","400,000","410,051"
.Brenia,"100,000","100,000","111,110"
.Corvia,"200,000","200,050","240,061"
.Dunia,"300,000","300,050","300,001"
Note: The estimates are developed from a base.,,,
"""
QCEW = (
    "area_fips,own_code,industry_code,agglvl_code,year,qtr,disclosure_code,area_title,"
    "annual_avg_emplvl,total_annual_wages,annual_avg_wkly_wage,avg_annual_pay,lq_avg_annual_pay,"
    "oty_avg_annual_pay_chg\n"
) + "".join(
    f'{code},{own},10,7{own},2023,A,,"{name}",{jobs},{jobs * pay},{pay // 52},{pay},1.01,900\n'
    for code, name, all_jobs, mean in (
        ("01000", "Alabama -- Statewide", 90000, 52000),
        ("01001", "Ald County, Alabama", 41000, 55000),
        ("01003", "Bren County, Alabama", 24000, 48000),
    )
    for own, jobs, pay in ((0, all_jobs, mean), (5, all_jobs - 5000, mean - 900))
)
STATCAN = (
    '"REF_DATE","GEO","DGUID","Labour force characteristics","Sex","Age group","UOM","UOM_ID",'
    '"SCALAR_FACTOR","SCALAR_ID","VECTOR","COORDINATE","VALUE","STATUS","SYMBOL","DECIMALS"\n'
) + "".join(
    f'"{year}","{geo}","{dguid}","{measure}","{sex}","{age}","{unit}","249","{scale}","3",'
    f'"v{dguid[-3:]}{len(measure)}{share}{part}","1.{share}.{part}","{value}","{status}","","1"\n'
    for year in (2022, 2023)
    for geo, dguid, jobs in (
        ("Ontario", "2021A000235", 7000.0),
        ("Aldton, Ontario", "2021S0503535", 410.5),
        ("Brenville, Ontario", "2021S0503537", 240.0),
    )
    for measure, unit, scale in (
        ("Employment", "Persons", "thousands"),
        ("Full-time employment", "Persons", "thousands"),
        ("Employment rate", "Percentage", "units"),
    )
    for sex, share in (("Both sexes", 1), ("Females", 2))
    for age, part in (("15 years and over", 1), ("15 to 24 years", 5))
    for value, status in [
        ("", "x") if (year, jobs) == (2023, 240) else (jobs / share / part - len(measure) + 10, "")
    ]
)
PAYROLL_SURVEY = "REF_DATE,GEO,Type of employees,NAICS,UOM,VALUE\n" + "".join(
    f"2023,{geo},{employees},{industry},Dollars,{pay + more + extra}\n"
    for geo, pay in (("Aldia", 1200), ("Brenia", 1100))
    for employees, more in (("Salaried employees paid a fixed salary", 300), ("All employees", 0))
    for industry, extra in (("Mining [21]", 900), ("Industrial aggregate [11-91N]", 0))
)
STATCAN_VIEW = """"Average rents for areas with a population of 10,000 and over 1"
"Frequency: Annual"
"Table: 34-10-0133-01"

"Geography","2022","2023"
,"Dollars",
"Aldton, Ontario 2","1,410A","1,500B"
"Brenville, Quebec 2 3","905E","F"

Symbol legend:
F,too unreliable to be published

Footnotes:
1,"Data from CMHC."
2,"Boundaries changed."
3,"Revised."
"How to cite: Statistics Canada. Table 34-10-0133-01"
"""
STATCAN_ACROSS = """"Population estimates, July 1 (x 1,000)"
"How to cite: Statistics Canada."

"Geography","Aldton","Brenville"
"Sex","Both sexes",
"Reference period","Persons",
"2022","400.0","230.5"
"2023","410.5","240.0"
"""


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for title, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=title, header=False, index=False)
    return file.getvalue()


def ashe(share):
    return [
        ["Table 7.1a   Weekly pay - Gross (£) - For all employee jobs: United Kingdom, 2023"],
        [None, None, "Number", None, "Annual", None, "Annual", "Percentiles"],
        [None, None, "of jobs", None, "percentage", None, "percentage"],
        ["Description", "Code", "(thousand)", "Median", "change", "Mean", "change", 10, 20, 25],
        ["United Kingdom", "K02000001", 27000, 570.0, 7.1, 670.0, 6.5, 200, 300, 350],
        ["North East", "E12000001", 1000, 520.0, 6.0, 590.0, 5.5, 190, 290, 330],
        ["  Aldwick UA", "E06000001", 41, 530.0, 5.0, 610.5 * share, 4.0, "x", 280, 320],
        ["  Brenton UA", "E06000002", 24, 500.0, -1.0, 571.0 * share, 2.0, "x", "x", 310],
        ["a  Employees on adult rates."],
    ]


def browser_sheet(sex, share):
    return [
        ["Dataset:", "Population on 1 January by NUTS 2 region [demo_r_d2jan]"],
        [],
        ["Time frequency", None, "Annual"],
        ["Sex", None, sex],
        [],
        ["TIME", "2022", None, "2023", None],
        ["GEO (Labels)"],
        ["European Union - 27 countries (from 2020)", 44000000, "ep", 45000000, "ep"],
        ["Aldau", 400000 // share, None, 410050 // share, "p"],
        ["Brenau", 230000 // share, "b", 240050 // share, None],
        [],
        ["Special value"],
        [":", "not available"],
    ]


def ashe_workbook():
    return workbook(Notes=[["Table 7", "Notes"], ["Revised", 2023]], Male=ashe(1.2), All=ashe(1))


def browser_workbook():
    summary = [["Contents", "Sex"], ["Sheet 1", "Males"], ["Sheet 2", "Total"]]
    sheets = {"Sheet 1": browser_sheet("Males", 2), "Sheet 2": browser_sheet("Total", 1)}
    return workbook(Summary=summary, **sheets)


def ons_workbook():
    rows = [
        ["Table 1: Private rents, local authorities"],
        ["This worksheet contains one table."],
        ["Area code", "Area name [note 1]", "Mean monthly rent (£) [note 2]", "Annual change (%)"],
        ["E06000001", "Aldwick [note 3]", 905, 4.1],
        ["E06000002", "Brenton", 610, "[x]"],
        ["E06000003", "Isles", "[x]", "[x]"],
    ]
    return workbook(Cover_sheet=[["Private rents"]], Contents=[["Table", "Title"]], Table_1=rows)


TWO = {"Aldau": 410050, "Brenau": 240050}
EXPORTS = {
    "genesis": (
        GENESIS,
        "population",
        {"Aldau, Kreisfreie Stadt": 410050, "Brenau, Landkreis": 240050, "Hamburg": 1850000},
        None,
    ),
    "ffcsv": (FLAT, "wage", {"Aldau": 3600.5, "Brenau": 2900.5}, "month"),
    "old ffcsv": (OLD_FLAT, "population", TWO, None),
    "inkar": (INKAR, "population", {"Aldau, Stadt": 410050, "Brenau": 240050}, None),
    "eurostat": (EUROSTAT, "population", {"DE11": 410050, "DE12": 240050, "DE30": 800000}, None),
    "sdmx": (SDMX, "employment", {"Aldau": 210500, "Brenau": 120250}, None),
    "data browser": (browser_workbook, "population", TWO, None),
    "nomis": (NOMIS, "wage", {"Aldwick": 640.2, "Brenton": 571.9, "Great Britain": 630}, "week"),
    "stacked": (STACKED, "population", {"Aldwick": 410050, "Brenton": 240050}, None),
    "ashe": (ashe_workbook, "wage", {"Aldwick UA": 610.5, "Brenton UA": 571}, "week"),
    "ashe jobs": (ashe_workbook, "employment", {"Aldwick UA": 41000, "Brenton UA": 24000}, None),
    "ons": (ons_workbook, "rent", {"Aldwick": 905, "Brenton": 610}, "month"),
    "census": (
        CENSUS,
        "rent",
        {"Ald County, Alabama": 1085, "Bren County, Alabama": 3500},
        "month",
    ),
    "census earnings": (EARNINGS, "wage", {"Aldia": 38000, "Brenia": 47000}, None),
    "census across": (
        CENSUS_ACROSS,
        "population",
        {"Ald County, Ohio": 410050, "Bren County, Ohio": 240050},
        None,
    ),
    "popest": (
        POPEST,
        "population",
        {"Aldia": 410051, "Brenia": 111110, "Corvia": 240061, "Dunia": 300001},
        None,
    ),
    "qcew": (QCEW, "wage", {"Ald County, Alabama": 55000, "Bren County, Alabama": 48000}, "year"),
    "statcan": (
        STATCAN,
        "employment",
        {"Aldton, Ontario": 410500, "Brenville, Ontario": 240000},
        None,
    ),
    "statcan view": (
        STATCAN_VIEW,
        "rent",
        {"Aldton, Ontario": 1410, "Brenville, Quebec": 905},
        "month",
    ),
    "statcan pay": (PAYROLL_SURVEY, "wage", {"Aldia": 1200, "Brenia": 1100}, None),
    "statcan across": (STATCAN_ACROSS, "population", {"Aldton": 410500, "Brenville": 240000}, None),
}
