"""The words that people put in headers and cells, spelled as `cells.key` leaves them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SEEN = _words("1 x y yes true t oui o vrai ja j wahr si sim verdadero present seen ✓ ✔ √ ☑ ✅ + *")
MISSED = _words("0 n no false f non faux nein nee falsch nao falso absent missed - – — ☐")
UNKNOWN = _words("na n/a nan null ? #n/a <na> nd")

ID = _words(
    "id ids individual individualid indiv ind animal animalid tag tagid pit pittag pittagid ring band mark "
    "case caseid person personid patient patientid subject record recordid name nom identifier identifiant "
    "individu bague marque no row index rank unnamed0"
)
COUNT = _words(
    "count counts freq frequency frequencies n number num nb nombre effectif effectifs frequence anzahl "
    "aantal frecuencia cantidad individuals individus cases animals"
)
GROUP = _words("group groups groupe gruppe grupo groep stratum strata strate sex sexe sexo gender geschlecht")
HISTORY = _words(
    "ch history histories capturehistory encounterhistory caphist eh historique histoire historia pattern"
)
OCCASION = _words(
    "occasion occ session date datum fecha time datetime timestamp day jour night week month year annee "
    "visit survey sample period event pass passage run list liste source register"
)
DETECTED = _words("detected detection seen caught captured capture present presence observed encountered")
COVARIATE = _words(
    "age ageclass adult juvenile stage weight wt mass poids length longueur size taille wing tarsus height "
    "condition cohort region colony site location area habitat treatment status lat latitude lon "
    "long longitude easting northing elevation elev altitude depth temp temperature ph year month day date"
)
TRAIT = _words("male female ismale isfemale minor child")
REMARK = _words("note notes remark remarks comment comments remarque remarques commentaire observer checked")
TOTAL = _words("total totals totaux totale totaal sum somme suma summe gesamt grandtotal subtotal rowsum")
POOLED = _words("all overall pooled combined both ensemble tous")

MARKED = _words("marked marks tagged marques marcados markiert firstsample firstcatch")
CAUGHT = _words("caught catch captured captures examined capturados gefangen secondsample secondcatch")
RECAPTURED = _words("recaptured recaptures recapture recaps recap recaught recapturados wiedergefangen")
UNMARKED = _words("unmarked untagged new nonmarques nouveaux")
RELEASED = _words("released releases returned relaches liberados")
CLASSROOM = ("c1", "c20", "c21")
REPLACEMENT = _words("replacement withreplacement")
CATCH = CAUGHT | _words("catches capture removed removals prise prises captura fang")
EFFORT = _words("effort efforts esfuerzo aufwand trapnights exposure")
OFFSET = _words("offset offsets logeffort")

SPECIES = _words(
    "species sp spp taxon taxa otu otuid asv espece especes especie art word type speciesname speciesid "
    "speciescode scientificname commonname"
)
SITE = _words(
    "site sites siteid sitename plot plotid quadrat station sample sampleid transect trap location locality "
    "releve placette parcelle sitio"
)
ABUNDANCE = _words("abundance abundances abondance abundancia times timesseen k value")
HOW_MANY = _words("f fk freq frequency frequence nspecies nsites")
SHARE = _words("percent percentage pct proportion share relativeabundance cover biomass density")

MEASURES = MARKED | CATCH | RECAPTURED | UNMARKED | RELEASED | EFFORT
COLUMN_NAMES = MEASURES.union(
    ID,
    COUNT,
    GROUP,
    HISTORY,
    OCCASION,
    DETECTED,
    COVARIATE,
    REMARK,
    TOTAL,
    REPLACEMENT,
    OFFSET,
    SPECIES,
    SITE,
).union(ABUNDANCE, HOW_MANY, TRAIT, SHARE)
FILLERS = _words("number no nb num n of total nombre de d anzahl")
UNITS = _words("m cm mm km g kg ha h m2")
