"""Every table and field is used, known to change no result, or unsupported."""

from __future__ import annotations

import difflib
import re

import numpy as np

from femshell.errors import InputError
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text

SIX = "U1 U2 U3 R1 R2 R3"
_CONSTRAINT = "Name CoordSys UX UY UZ RX RY RZ"
_PLANE = (
    "LocalPlane PlOption1 PlCoordSys CoordDir1 CoordDir2 PlVecJt1 PlVecJt2 PlVecX PlVecY PlVecZ"
)
_AXIS = f"{_PLANE} AxOption1 AxCoordSys AxCoordDir AxVecJt1 AxVecJt2 AxVecX AxVecY AxVecZ"
_SPRING = "Type Stiffness SimpleType Dir1Type Dir CoordSys VecX VecY VecZ"
_GRAVITY = "LoadPat CoordSys MultiplierX MultiplierY MultiplierZ"
_CENTROID = "CentroidX CentroidY CentroidZ"
_CASE_LOAD = "Case LoadType LoadName LoadSF TransAccSF"
_TIMED_LOAD = f"{_CASE_LOAD} Function TimeFactor ArrivalTime CoordSys Angle | RotAccSF"
_RAYLEIGH = (
    "Case MassCoeff StiffCoeff SpecifyType Period1 Period2 Frequency1 Frequency2 Damping1 Damping2"
    " | Ratio1 Ratio2 Mode4Ratio"
)
COUPLED_SPRING = (
    "U1 U1U2 U2 U1U3 U2U3 U3 U1R1 U2R1 U3R1 R1 U1R2 U2R2 U3R2 R1R2 R2 U1R3 U2R3 U3R3 R1R3 R2R3 R3"
)

# The fields that are used | those that change no result. "*" stands for all the others.
USED = {
    "PROGRAM CONTROL": "CurrUnits | *",
    "DATABASE FORMAT TYPES": "UnitsCurr FormatType Units | *",
    "PREFERENCES - DIMENSIONAL": "MergeTol | *",
    "ACTIVE DEGREES OF FREEDOM": "UX UY UZ RX RY RZ",
    "ANALYSIS OPTIONS": "GeomMod | *",
    "COORDINATE SYSTEMS": "Name X Y Z AboutZ AboutY AboutX | Type",
    "MATERIAL PROPERTIES 01 - GENERAL": "Material SymType | Type Grade TempDepend",
    "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": "Material UnitWeight UnitMass E1 E2"
    " G12 G13 G23 U12 A1 A2 | E3 U13 U23 A3 Temp",
    "MATERIAL PROPERTIES 06 - DAMPING PARAMETERS": "Material ModalRatio VisMass VisStiff"
    " | HysMass HysStiff Temp",
    "JOINT COORDINATES": "Joint CoordSys CoordType XorR Y T Z GlobalX GlobalY GlobalZ"
    " | SpecialJt SA SB",
    "JOINT LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Joint AngleA AngleB AngleC | AdvanceAxes",
    "JOINT LOCAL AXES ASSIGNMENTS 2 - ADVANCED": f"Joint {_AXIS}",
    "JOINT RESTRAINT ASSIGNMENTS": f"Joint {SIX}",
    "JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED": f"Joint CoordSys {SIX}",
    "JOINT SPRING ASSIGNMENTS 2 - COUPLED": f"Joint CoordSys {COUPLED_SPRING}",
    "JOINT ADDED MASS ASSIGNMENTS": f"Joint CoordSys Mass1 Mass2 Mass3 MMI1 MMI2 MMI3 {SIX}",
    "JOINT ADDED MASS BY WEIGHT ASSIGNMENTS": "Joint CoordSys Weight1 Weight2 Weight3 WMI1 WMI2"
    " WMI3",
    "JOINT ADDED MASS BY VOLUME ASSIGNMENTS": "Joint CoordSys Material Vol1 Vol2 Vol3 VMI1 VMI2"
    " VMI3",
    "JOINT PATTERN DEFINITIONS": "Pattern | BridgePType BridgeLPat",
    "JOINT PATTERN ASSIGNMENTS": "Joint Pattern Value",
    "JOINT CONSTRAINT ASSIGNMENTS": "Joint Constraint | Type",
    "JOINT LOADS - FORCE": "Joint LoadPat CoordSys F1 F2 F3 M1 M2 M3",
    "JOINT LOADS - GROUND DISPLACEMENT": f"Joint LoadPat CoordSys {SIX}",
    "CONSTRAINT DEFINITIONS - BODY": _CONSTRAINT,
    "CONSTRAINT DEFINITIONS - EQUAL": _CONSTRAINT,
    "CONSTRAINT DEFINITIONS - LINE": _CONSTRAINT,
    "CONSTRAINT DEFINITIONS - WELD": f"{_CONSTRAINT} Tolerance",
    "CONSTRAINT DEFINITIONS - LOCAL": f"Name {SIX}",
    "CONSTRAINT DEFINITIONS - DIAPHRAGM": "Name CoordSys Axis MultiLevel",
    "CONSTRAINT DEFINITIONS - PLATE": "Name CoordSys Axis",
    "CONSTRAINT DEFINITIONS - ROD": "Name CoordSys Axis",
    "CONSTRAINT DEFINITIONS - BEAM": "Name CoordSys Axis",
    "CONNECTIVITY - AREA": "Area NumJoints Joint1 Joint2 Joint3 Joint4"
    f" | Perimeter AreaArea Volume {_CENTROID}",
    "AREA SECTION PROPERTIES": "Section Material MatAngle AreaType Type DrillDOF Thickness"
    " BendThick F11Mod F22Mod F12Mod M11Mod M22Mod M12Mod V13Mod V23Mod MMod WMod"
    " | InComp Arc CoordSys TotalWt TotalMass",
    "AREA SECTION ASSIGNMENTS": "Area Section MatProp",
    "AREA STIFFNESS MODIFIERS": "Area f11 f22 f12 m11 m22 m12 v13 v23 MassMod WeightMod",
    "AREA OVERWRITES - THICKNESS": "Area ThickOver ThickPat ThickPatSF Thick1 Thick2 Thick3 Thick4",
    "AREA OVERWRITES - JOINT OFFSETS": "Area OffsetPatSF Offset1 Offset2 Offset3 Offset4"
    " | OffsetOver OffsetPat",
    "AREA LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Area Angle | AdvanceAxes",
    "AREA LOCAL AXES ASSIGNMENTS 2 - ADVANCED": f"Area {_PLANE}",
    "AREA AUTO MESH ASSIGNMENTS": "Area AutoMesh MeshType Number1 Number2 Max1 Max2 LocalEdge"
    " LocalFace SuppEdge SuppFace SubMesh | MeshGroup PtsFromLine PtsFromPt RotAngle GenMaxSize"
    " SubMeshSize",
    "AREA EDGE CONSTRAINT ASSIGNMENTS": "Area Edge Constrained",
    "AREA SPRING ASSIGNMENTS": f"Area Face NormalDir {_SPRING} | LinkProp Axis2Angle",
    "AREA ADDED MASS ASSIGNMENTS": "Area MassPerArea",
    "AREA LOADS - GRAVITY": f"Area {_GRAVITY}",
    "AREA LOADS - UNIFORM": "Area LoadPat CoordSys Dir UnifLoad",
    "AREA LOADS - UNIFORM TO FRAME": "Area LoadPat CoordSys Dir UnifLoad DistType",
    "AREA LOADS - WIND PRESSURE COEFFICIENTS": "Area LoadPat Windward Cp DistType",
    "AREA LOADS - SURFACE PRESSURE": "Area LoadPat Face Pressure JtPattern",
    "AREA LOADS - TEMPERATURE": "Area LoadPat Type Temp TempGrad3 JtPattern",
    "CONNECTIVITY - SOLID": "Solid Joint1 Joint2 Joint3 Joint4 Joint5 Joint6 Joint7 Joint8"
    f" | Volume {_CENTROID}",
    "SOLID PROPERTY DEFINITIONS": "SolidProp Material InComp"
    " | MatAngleA MatAngleB MatAngleC TotalWt TotalMass",
    "SOLID PROPERTY ASSIGNMENTS": "Solid SolidProp",
    "SOLID LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Solid AngleA AngleB AngleC | AdvanceAxes",
    "SOLID LOCAL AXES ASSIGNMENTS 2 - ADVANCED": f"Solid {_AXIS}",
    "SOLID AUTO MESH ASSIGNMENTS": "Solid AutoMesh MeshType Number1 Number2 Number3 Max1 Max2 Max3"
    " AddSupport AddSuppSurf",
    "SOLID EDGE CONSTRAINT ASSIGNMENTS": "Solid Constrained",
    "SOLID SPRING ASSIGNMENTS": f"Solid Face NormalDir {_SPRING} | LinkProp Axis2Angle",
    "SOLID LOADS - GRAVITY": f"Solid {_GRAVITY}",
    "SOLID LOADS - SURFACE PRESSURE": "Solid LoadPat Face Pressure JtPattern",
    "SOLID LOADS - TEMPERATURE": "Solid LoadPat Temp JtPattern",
    "CONNECTIVITY - FRAME": f"Frame JointI JointJ IsCurved | Length {_CENTROID}",
    "FRAME SECTION PROPERTIES 01 - GENERAL": "SectionName Material Shape t3 t2 tf tw t2b tfb dis"
    " Area TorsConst I33 I22 I23 AS2 AS3 EccV2 EccV3 IncludeSCAn AMod A2Mod A3Mod JMod I2Mod I3Mod"
    " MMod WMod CGOffset2 CGOffset3 | *",
    "FRAME SECTION PROPERTIES 05 - NONPRISMATIC": "SectionName StartSect EndSect LengthType"
    " AbsLength VarLength EI33Var EI22Var | NumSegments SegmentNum",
    "FRAME LOAD TRANSFER OPTIONS": "Frame Transfer",
    "FRAME SECTION ASSIGNMENTS": "Frame AnalSect MatProp NPSectType NPSectLen NPSectRD"
    " | SectionType AutoSelect DesignSect",
    "FRAME PROPERTY MODIFIERS": "Frame AMod AS2Mod AS3Mod JMod I22Mod I33Mod MassMod WeightMod",
    "FRAME RELEASE ASSIGNMENTS 1 - GENERAL": "Frame PI V2I V3I TI M2I M3I PJ V2J V3J TJ M2J M3J"
    " | PartialFix",
    "FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY": "Frame PI V2I V3I TI M2I M3I PJ V2J V3J TJ M2J"
    " M3J",
    "FRAME OFFSET ALONG LENGTH ASSIGNMENTS": "Frame LengthI LengthJ RigidFactor | Type",
    "FRAME INSERTION POINT ASSIGNMENTS": "Frame CardinalPt CoordSys JtOffsetXI JtOffsetYI"
    " JtOffsetZI JtOffsetXJ JtOffsetYJ JtOffsetZJ Transform Mirror2 Mirror3",
    "FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Frame Angle MirrorAbt2 MirrorAbt3 | AdvanceAxes",
    "FRAME LOCAL AXES ASSIGNMENTS 2 - ADVANCED": f"Frame {_PLANE}",
    "FRAME AUTO MESH ASSIGNMENTS": "Frame AutoMesh AtJoints AtFrames NumSegments MaxLength"
    " | MaxDegrees",
    "FRAME SPRING ASSIGNMENTS": f"Frame {_SPRING} | LinkProp Axis1Angle Axis2Angle",
    "FRAME ADDED MASS ASSIGNMENTS": "Frame MassPerLen",
    "FRAME LOADS - GRAVITY": f"Frame {_GRAVITY}",
    "FRAME LOADS - POINT": "Frame LoadPat CoordSys Type Dir DistType RelDist AbsDist Force Moment",
    "FRAME LOADS - DISTRIBUTED": "Frame LoadPat CoordSys Type Dir DistType RelDistA RelDistB"
    " AbsDistA AbsDistB FOverLA FOverLB MOverLA MOverLB",
    "FRAME LOADS - TEMPERATURE": "Frame LoadPat Type Temp TempGrad2 TempGrad3 JtPattern",
    "CONNECTIVITY - LINK": f"Link JointI JointJ | Length {_CENTROID}",
    "LINK PROPERTY ASSIGNMENTS": "Link LinkProp PropMod | LinkType LinkJoints LinkFDProp",
    "LINK PROPERTY DEFINITIONS 01 - GENERAL": "Link LinkType Mass Weight RotInert1 RotInert2"
    " RotInert3 StiffLOpt | DefLength DefArea PDM2I PDM2J PDM3I PDM3J StiffDFact StiffDOpt",
    "LINK PROPERTY DEFINITIONS 02 - LINEAR": "Link DOF Fixed TransKE RotKE TransCE RotCE DJ",
    "LINK LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Link Angle | AdvanceAxes",
    "LINK LOCAL AXES ASSIGNMENTS 2 - ADVANCED": f"Link {_AXIS}",
    "LINK LOADS - GRAVITY": f"Link {_GRAVITY}",
    "GROUPS 1 - DEFINITIONS": "GroupName | *",
    "GROUPS 2 - ASSIGNMENTS": "GroupName ObjectType ObjectLabel",
    "SECTION CUTS 1 - GENERAL": "CutName DefinedBy Group ResultType DefaultLoc GlobalX GlobalY"
    " GlobalZ AngleA AngleB AngleC | AdvanceAxes DesignType DesignAngle ElemSide",
    "SECTION CUTS 2 - ADVANCED LOCAL AXES": "SectionCut CutName | *",
    "MASS SOURCE": "MassSource Elements Masses Loads IsDefault LoadPat Multiplier",
    "MASSES 1 - MASS SOURCE": "MassFrom LoadPat Multiplier",
    "LOAD PATTERN DEFINITIONS": "LoadPat SelfWtMult AutoLoad NotRatio"
    " | DesignType NotBasePat NotDir",
    "LOAD CASE DEFINITIONS": "Case Type InitialCond ModalCase MassSource | BaseCase DesTypeOpt"
    " DesignType DesActOpt DesignAct AutoType RunCase CaseStatus IncludeSSI MLFactVert MLFactBrake"
    " MLFactCentr",
    "CASE - STATIC 1 - LOAD ASSIGNMENTS": f"{_CASE_LOAD} | RotAccSF",
    "CASE - STATIC 2 - NONLINEAR LOAD APPLICATION": "Case LoadApp | *",
    "CASE - STATIC 4 - NONLINEAR PARAMETERS": "Case GeoNonLin TimeDepMat | *",
    "CASE - MODAL 1 - GENERAL": "Case ModeType MaxNumModes EigenShift EigenCutoff"
    " | MinNumModes EigenTol AutoShift",
    "CASE - MODAL 2 - LOAD ASSIGNMENTS - EIGEN": "Case StatCorrect | LoadType LoadName TargetPar",
    "CASE - MODAL 3 - LOAD ASSIGNMENTS - RITZ": "Case | LoadType LoadName MaxCycles TargetPar",
    "CASE - BUCKLING 1 - GENERAL": "Case NumBuckMode | EigenTol",
    "CASE - BUCKLING 2 - LOAD ASSIGNMENTS": f"{_CASE_LOAD} | RotAccSF",
    "CASE - RESPONSE SPECTRUM 1 - GENERAL": "Case ModalCombo GMCf2 DirCombo ABSSF MotionType"
    " DampingType ConstDamp EccenRatio | GMCf1 PerRigid td NumOverride",
    "CASE - RESPONSE SPECTRUM 2 - LOAD ASSIGNMENTS": f"{_CASE_LOAD} CoordSys Function Angle"
    " | RotAccSF",
    "CASE - MODAL HISTORY 1 - GENERAL": "Case HistoryType OutSteps StepSize ConstDamp DampingType",
    "CASE - MODAL HISTORY 2 - LOAD ASSIGNMENTS": _TIMED_LOAD,
    "CASE - MODAL HISTORY 3 - INTERPOLATED DAMPING": "Case Period Frequency Damping",
    "CASE - MODAL HISTORY 4 - PROPORTIONAL DAMPING": _RAYLEIGH,
    "CASE - MODAL HISTORY 5 - DAMPING OVERRIDES": "Case Mode Damping",
    "CASE - DIRECT HISTORY 1 - GENERAL": "Case OutSteps StepSize MConstDamp"
    " | DampingType VDampType MDampType MaxModFreq",
    "CASE - DIRECT HISTORY 2 - LOAD ASSIGNMENTS": _TIMED_LOAD,
    "CASE - DIRECT HISTORY 3 - VISCOUS PROPORTIONAL DAMPING": _RAYLEIGH,
    "CASE - DIRECT HISTORY 4 - INTEGRATION PARAMETERS": "Case IntMethod Gamma Beta Alpha"
    " | Theta AlphaM",
    "COMBINATION DEFINITIONS": "ComboName ComboType CaseName ScaleFactor | AutoDesign CaseType"
    " ModeNumber SteelDesign ConcDesign AlumDesign ColdDesign",
}
FORMER_NAMES = {
    "CASE - DIRECT HISTORY 3 - PROPORTIONAL DAMPING": (
        "CASE - DIRECT HISTORY 3 - VISCOUS PROPORTIONAL DAMPING"
    ),
    "FRAME AUTO SUBDIVIDE ASSIGNMENTS": "FRAME AUTO MESH ASSIGNMENTS",
}

# Of the codes' spectra and automatic loads that are supported: used | changing no result.
_CODE_FIELDS = (
    "Name FuncDamp LoadPat Dir PercentEcc EccOverride PeriodCalc Ct CtAndX UserT UserZ MaxZ MinZ"
    " C K SeismicZone SiteClass A0 TSC07A0 TSC07I TSC07R R D I Ss S1 TL Fs F1 Fa Fv SDS SD1"
    " SpecDir Ca Cv Country Direction Ag SpecType GroundType SoilFact AvgOverAg Tb Tc Td LBFact"
    " BehaveFact CorrFact AlphaMax Tg PTDF RSFunc BaseShear ExposeFrom Angle WindwardCp LeewardCp"
    " ASCECase WindSpeed Exposure Kzt Kd Ke GustFactor TerrainCat OroFact TurbFact StructFact"
    " AirDensity CoeffDyn Diaphragm AppPoint AddEcc FX FY MZ X Y DiaphragmZ | SI ZCode ZUser Omega"
    " Cd AccOption Latitude Longitude ZipCode Sms Sm1 MethodType Smax Tmax TUsed CoeffUsed"
    " WeightUsed E1 E2 SolidRatio ExpWidth StructType"
)

# Families of tables that are read where something refers to them.
_ON_DEMAND = re.compile(r"FUNCTION - |AUTO (SEISMIC|WIND) |LINK PROPERTY DEFINITIONS \d")
_HARMLESS = re.compile(
    r"(PREFERENCES|OPTIONS|OVERWRITES|NAMED SETS|PUSHOVER PARAMETERS) - |.*BRIDGE OBJECT FLAGS"
    r"|PROJECT INFORMATION|DATABASE DOCUMENTATION|TABLES AUTOMATICALLY|REBAR SIZES|GRID LINES"
    r"|GENERAL (GRIDS|REFERENCE LINE)|GROUPS 3|GENERALIZED DISPLACEMENT|AUTO (COMBINATION|WAVE)"
    r"|MATERIAL (PROPERTIES (01T|0[345789])|LIST)|FRAME SECTION PROPERTIES|SECTION DESIGNER|SD "
    r"|AREA SECTION PROPERTY|(CABLE|TENDON) SECTION DEFINITIONS|HINGES |SECTION CUTS 3|SCHEDULE"
    r"|.*(MODIFIER|RELEASE) DEFINITIONS|LINK (FREQUENCY DEPENDENT|PROPERTY DEFINITIONS - )"
    r"|(FRAME|STEEL FRAME|CONCRETE FRAME) (DESIGN|RATING)|FRAME (END SKEW|CURVE)"
    r"|.*(OUTPUT STATION|VEHICLE RESPONSE|REBAR RATIO|MATERIAL TEMPERATURES)"
    r"|JOINT (MERGE NUMBER|PUNCHING)|(FLOATING )?LANE |VEHICLES|BRIDGE (DES|PREFERENCES|RAT)"
    r"|SOIL PROFILE|FOUNDATION PROPERTY|(CABLE|TENDON) (?!LOADS)"
    # Results of an earlier analysis.
    r"|OBJECTS AND ELEMENTS|ASSEMBLED JOINT MASSES|ANALYSIS MESSAGES|(BASE|JOINT) REACTIONS"
    r"|JOINT (DISPLACEMENTS|VELOCITIES|ACCELERATIONS)|ELEMENT |MODAL (PERIODS|PARTICIPAT|LOAD)"
    r"|RESPONSE SPECTRUM MODAL|BUCKLING FACTORS|SECTION CUT FORCES|TOTAL ENERGY"
    r"|(STEEL|CONCRETE|ALUMINUM|COLD FORMED) (DESIGN|DETAILS)"
)
# SAP2000's linear cases do not use these either.
NONLINEAR = re.compile(r"FRAME (HINGE ASSIGNS|TENSION AND COMPRESSION LIMITS)")
_STRUCTURAL = re.compile(
    r"CONNECTIVITY|CONSTRAINT|MASS|(JOINT|FRAME|AREA|SOLID|LINK|FOUNDATION) |ANALYSIS CASE"
)
_OBJECTS = ("joint", "frame", "area", "solid", "link")
_EVERYWHERE = ("guid", "notes", "color", "autobridge", "bridgeobj")


def classify(tables: dict[str, SapTable], warnings: list[str]) -> list[SapTable]:
    """Refuse what would change the structure, and warn about what is unknown.

    Return the unsupported tables that touch only the load patterns or cases they name.
    """
    partial, refused = [], []
    for name, table in tables.items():
        first = next(iter(table.columns))
        if name in USED:
            _check_fields(table, warnings)
        elif _ON_DEMAND.match(name) or (_HARMLESS.match(name) and "AUTO WAVE 1 " not in name):
            _check_header(table, first)
        elif NONLINEAR.match(name):
            warnings.append(
                Text("{place}: it acts in nonlinear cases alone, and is not used").format(
                    place=table.place()
                )
            )
        elif table.has("LoadPat").all() or table.has("Case").all():
            partial.append(table)
        elif _STRUCTURAL.match(name) or first in _OBJECTS or _is_misspelt(name):
            refused.append(table)
        else:
            warnings.append(
                Text('table "{name}" (line {lines}) is not known, and is not read').format(
                    name=name, lines=table.lines[0]
                )
            )
    if refused:
        cause = "this table changes the structure and is not supported; model it another way"
        raise InputError("\n".join(str(table.error(cause)) for table in refused))
    return partial


def check_code_fields(rows: SapTable, warnings: list[str]) -> None:
    """Name a code's parameter that is not read, since its default would be used in silence."""
    known = {*_CODE_FIELDS.lower().split(), *_EVERYWHERE}
    warnings += [
        Text("{place}: the field {spelling} is not known, and is not read").format(
            place=rows.place(), spelling=rows.spelling[key][:80]
        )
        for key in rows.columns
        if key not in known and rows.has(key).any()
    ]


def _is_misspelt(name: str) -> bool:
    return bool(difflib.get_close_matches(name, USED, cutoff=0.9))


def _check_header(table: SapTable, first: str) -> None:
    """Rows that lost their header must not vanish into a table that is not read."""
    foreign = np.any([table.has(key) for key in (*_OBJECTS, "case", "loadpat", "comboname")], 0)
    table.refuse(
        foreign & ~table.has(first), "the row is of another table, whose TABLE line is missing"
    )


def _check_fields(table: SapTable, warnings: list[str]) -> None:
    used, _, harmless = USED[table.name].lower().partition("|")
    known = {*used.split(), *harmless.split(), *_EVERYWHERE}
    _check_header(table, next(iter(table.columns)))
    for key in table.columns:
        if key in known or "*" in known or not table.has(key).any():
            continue
        row = int(table.has(key).argmax())
        absent = [other for other in used.split() if not table[[row]].has(other)[0]]
        unknown = f"the field {table.spelling[key][:80]} is not known"
        if meant := difflib.get_close_matches(key, absent, n=1, cutoff=0.75):
            raise table.error(
                f"{unknown}; was {table.spelling.get(meant[0], meant[0])} meant?", row
            )
        warnings.append(
            Text("{place}: the field {spelling} is not known, and is not read").format(
                place=table.place(row), spelling=table.spelling[key][:80]
            )
        )
