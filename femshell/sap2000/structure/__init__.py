"""From SAP2000's joints, objects and sections to a Model."""
