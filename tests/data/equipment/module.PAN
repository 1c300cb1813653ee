PVObject_=pvModule
  Version=7.4

  PVObject_Commercial=pvCommercial
    Manufacturer=Example
    Model=HC-420
    Width=1.134
    Height=1.722
  End of PVObject pvCommercial

  Technol=mtSiMono
  NCelS=54
  NCelP=2
  NDiode=3
  SubModuleLayout=slTwinHalfCells
  GRef=1000
  TRef=25.0
  PNom=420.0
  Isc=13.900
  Voc=38.00
  Imp=13.170
  Vmp=31.90
  muISC=7.00
  muVocSpec=-105.0
  muPmpReq=-0.310
  RShunt=300
  Rp_0=1200
  Rp_Exp=5.50
  RSerie=0.150
  Gamma=1.000
  muGamma=-0.0003
End of PVObject pvModule
