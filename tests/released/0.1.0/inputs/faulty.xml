<?xml version="1.0"?>
<!-- Cells 1 and 2 overlap from x = 0 to 0.5, and no cell is between x = 2 and 2.25. -->
<model>
  <materials><material id="1" name="lead"/></materials>
  <geometry>
    <surface id="1" type="sphere" coeffs="0 0 0 4" boundary="vacuum"/>
    <surface id="2" type="x-plane" coeffs="0"/>
    <surface id="3" type="x-plane" coeffs="0.5"/>
    <surface id="4" type="x-plane" coeffs="2"/>
    <surface id="5" type="x-plane" coeffs="2.25"/>
    <cell id="1" material="1" region="-1 -3"/>
    <cell id="2" material="1" region="-1 2 -4"/>
    <cell id="3" material="1" region="-1 5"/>
  </geometry>
</model>
