<!-- A small fast reactor, as an OpenMC model: hexagonal assemblies, control drums and a vessel. -->
<!-- It is made up to show the format, and its materials have only names. Lengths are in cm. -->
<model>
  <materials>
    <material id="1" name="steel"/>
    <material id="2" name="inner fuel"/>
    <material id="3" name="absorber"/>
    <material id="4" name="reflector"/>
    <material id="5" name="outer fuel"/>
    <material id="6" name="coolant"/>
    <material id="7" name="cladding"/>
  </materials>
  <geometry>
    <!-- Pins. Their fuel ends at the planes 3 and 4, with a gas plenum above it. -->
    <surface id="1" type="z-cylinder" coeffs="0 0 0.85"/>
    <surface id="2" type="z-cylinder" coeffs="0 0 1.0"/>
    <surface id="3" type="z-plane" coeffs="-30"/>
    <surface id="4" type="z-plane" coeffs="26"/>
    <surface id="5" type="z-plane" coeffs="38"/>
    <surface id="6" type="z-plane" coeffs="40"/>
    <cell id="1" name="inner fuel" universe="1" material="2" region="-1 3 -4"/>
    <cell id="2" name="outer fuel" universe="2" material="5" region="-1 3 -4"/>
    <cell id="3" universe="1" fill="3" region="~(-1 3 -4)"/>
    <cell id="4" universe="2" fill="3" region="~(-1 3 -4)"/>
    <cell id="5" name="plenum" universe="3" material="void" region="-1 4 -5"/>
    <cell id="6" name="cladding" universe="3" material="7" region="-2 -6 ~(-1 4 -5)"/>
    <cell id="7" universe="3" material="6" region="2 | 6"/>
    <cell id="8" universe="4" material="6"/>

    <!-- Assemblies: two of 19 pins, and a control rod that is half withdrawn. -->
    <hex_lattice id="101" n_rings="3" orientation="x" center="0 0" pitch="2.3" outer="4">
      <universes>
            1   1   1
          1   1   1   1
        1   1   1   1   1
          1   1   1   1
            1   1   1
      </universes>
    </hex_lattice>
    <hex_lattice id="102" n_rings="3" orientation="x" center="0 0" pitch="2.3" outer="4">
      <universes>
            2   2   2
          2   2   2   2
        2   2   2   2   2
          2   2   2   2
            2   2   2
      </universes>
    </hex_lattice>
    <surface id="11" type="z-cylinder" coeffs="0 0 3.4"/>
    <surface id="12" type="z-cylinder" coeffs="0 0 1.1"/>
    <surface id="14" type="z-plane" coeffs="56"/>
    <surface id="15" type="z-cone" coeffs="0 0 -7 0.236"/>
    <surface id="16" type="z-plane" coeffs="-7"/>
    <cell id="11" name="inner assembly" universe="11" fill="101"/>
    <cell id="12" name="outer assembly" universe="12" fill="102"/>
    <cell id="13" name="control rod" universe="13" material="3" region="-11 -15 16 -14"/>
    <cell id="14" name="drive shaft" universe="13" material="1" region="-12 14"/>
    <cell id="15" universe="13" material="6" region="~(-11 -15 16 -14) ~(-12 14)"/>

    <!-- The core. -->
    <hex_lattice id="103" n_rings="3" center="0 0" pitch="11" outer="4">
      <universes>
              12
           13    13
        12    11    12
           11    11
        13    11    13
           11    11
        12    11    12
           13    13
              12
      </universes>
    </hex_lattice>

    <!-- The reflector holds six drums. Each has an arc of absorber, and is turned by its own angle. -->
    <surface id="21" type="z-cylinder" coeffs="0 0 8.5"/>
    <surface id="22" type="z-cylinder" coeffs="0 0 6"/>
    <surface id="23" type="x-plane" coeffs="-2"/>
    <cell id="21" name="drum absorber" universe="20" material="3" region="-21 22 -23"/>
    <cell id="22" name="drum" universe="20" material="4" region="-21 (-22 | 23)"/>
    <cell id="23" universe="20" material="6" region="21"/>
    <surface id="60" type="z-cylinder" coeffs="44.0 0.0 9"/>
    <cell id="60" name="control drum 1" universe="30" fill="20" region="-60" translation="44.0 0.0 0" rotation="0 0 30"/>
    <surface id="61" type="z-cylinder" coeffs="22.0 38.1051 9"/>
    <cell id="61" name="control drum 2" universe="30" fill="20" region="-61" translation="22.0 38.1051 0" rotation="0 0 90"/>
    <surface id="62" type="z-cylinder" coeffs="-22.0 38.1051 9"/>
    <cell id="62" name="control drum 3" universe="30" fill="20" region="-62" translation="-22.0 38.1051 0" rotation="0 0 150"/>
    <surface id="63" type="z-cylinder" coeffs="-44.0 0.0 9"/>
    <cell id="63" name="control drum 4" universe="30" fill="20" region="-63" translation="-44.0 0.0 0" rotation="0 0 210"/>
    <surface id="64" type="z-cylinder" coeffs="-22.0 -38.1051 9"/>
    <cell id="64" name="control drum 5" universe="30" fill="20" region="-64" translation="-22.0 -38.1051 0" rotation="0 0 270"/>
    <surface id="65" type="z-cylinder" coeffs="22.0 -38.1051 9"/>
    <cell id="65" name="control drum 6" universe="30" fill="20" region="-65" translation="22.0 -38.1051 0" rotation="0 0 330"/>
    <cell id="30" name="reflector" universe="30" material="4" region="60 61 62 63 64 65"/>

    <!-- The vessel: a barrel between two half ellipsoids, with an inlet and an outlet. -->
    <surface id="31" type="z-cylinder" coeffs="0 0 32"/>
    <surface id="32" type="z-cylinder" coeffs="0 0 55"/>
    <surface id="33" type="z-cylinder" coeffs="0 0 60"/>
    <surface id="34" type="z-cylinder" coeffs="0 0 64"/>
    <surface id="35" type="z-cylinder" coeffs="0 0 70"/>
    <surface id="36" type="z-plane" coeffs="-40"/>
    <surface id="37" type="z-plane" coeffs="-35"/>
    <surface id="38" type="z-plane" coeffs="30"/>
    <surface id="39" type="z-plane" coeffs="64"/>
    <surface id="40" type="z-plane" coeffs="70"/>
    <surface id="41" type="quadric" coeffs="1 1 4 0 0 0 0 0 320 2800"/>
    <surface id="42" type="quadric" coeffs="1 1 3.5 0 0 0 0 0 280 1504"/>
    <surface id="43" type="quadric" coeffs="1 1 9 0 0 0 0 0 -1260 40500"/>
    <surface id="44" type="quadric" coeffs="1 1 7 0 0 0 0 0 -980 30204"/>
    <surface id="45" type="x-cylinder" coeffs="0 48 8"/>
    <surface id="46" type="x-cylinder" coeffs="0 48 11"/>
    <surface id="47" type="x-plane" coeffs="-84"/>
    <surface id="48" type="x-plane" coeffs="84"/>
    <surface id="49" type="sphere" coeffs="0 0 10 120" boundary="vacuum"/>
    <cell id="41" name="core" universe="40" fill="103" region="-31 37"/>
    <cell id="42" name="reflector ring" universe="40" fill="30" region="31 -32 37 -38"/>
    <cell id="43" name="grid plate" universe="40" material="1" region="-32 36 -37"/>
    <cell id="44" name="pool" universe="40" material="6" region="~(-31 37) ~(-32 36 -38)"/>
    <cell id="51" name="inside of the vessel" fill="40" region="-33 36 -40 | -41 -36 | -43 40 | -45 47 -48"/>
    <cell id="52" name="vessel" material="1"
          region="~((-33 36 -40) | (-41 -36) | (-43 40) | -45) (-34 36 -40 | -42 -36 | -44 40 | -46 47 -48 | -35 39 -40)"/>
    <cell id="53" name="hall" material="void"
          region="-49 ~((-34 36 -40) | (-42 -36) | (-44 40) | (-46 47 -48) | (-35 39 -40))"/>
  </geometry>
</model>
