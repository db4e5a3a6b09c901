"""Materials. Only those in use are read, so that an odd one in the library does no harm."""

from __future__ import annotations

from femshell.errors import InputError
from femshell.materials import Material, OrthotropicMaterial
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.tables.table import Names, SapTable


class MaterialLibrary:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._rows = dict(
            draft["MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES"].split("Material")
        )
        self._general = dict(draft["MATERIAL PROPERTIES 01 - GENERAL"].split("Material"))
        self._made: dict[int, Material | OrthotropicMaterial] = {}
        self.names = Names(list(self._rows), "material")

    def of(self, table: SapTable, row: int, key: str) -> Material | OrthotropicMaterial:
        """Return the material that a row names."""
        return self[int(table[[row]].lookup(key, self.names)[0])]

    def isotropic(self, number: int) -> Material:
        material = self[number]
        if not isinstance(material, Material):
            raise self._rows[material.name].error(
                "an orthotropic material is supported in shells alone; use an isotropic one"
            )
        return material

    def __getitem__(self, number: int) -> Material | OrthotropicMaterial:
        if number not in self._made:
            self._made[number] = self._read(self.names.labels[number])
        return self._made[number]

    def _read(self, name: str) -> Material | OrthotropicMaterial:
        row, units = self._rows[name], self._draft.units
        if len(row) > 1:
            raise row.error("properties that vary with temperature are not supported; keep one row")
        self._draft.materials_in_use.add(name)
        kinds = ("Isotropic", "Uniaxial", "Orthotropic")
        kind = self._general.get(name, row).choices("SymType", kinds, kinds[0])[0]
        row.refuse(~(row.has("UnitWeight") | row.has("UnitMass")), "UnitMass is missing; give it")
        weight, mass = row.amounts("UnitWeight UnitMass")[0] * units.force / units.length**3
        density = mass / units.length
        alphas = row.vectors("A1 A2")[0] / units.temperature
        keys = ("E1", "E2", "G12", "G13", "G23") if kind == 2 else ("E1",)
        e1, *moduli = (float(row.positive(key)[0]) * units.pressure for key in keys)
        nu = float(row.numbers("U12", 0.0 if kind == 1 else None)[0])
        try:
            if kind == 2:
                e2, g12, g13, g23 = moduli
                # SAP2000's U12 is the strain 1 under a stress 2; ours is the other way round.
                elastic = (e1, e2, nu * e1 / e2, g12, g13, g23)
                return OrthotropicMaterial(*elastic, density, weight, alphas[0], alphas[1], name)
            return Material(
                e1,
                nu,
                density if row.has("UnitMass")[0] else None,
                unit_weight=weight if row.has("UnitWeight")[0] else None,
                alpha=alphas[0],
                name=name,
            )
        except InputError as error:
            raise row.error(str(error)) from None
