<?xml version="1.0"?>
<materials>
  <material id="1" name="fuel"/>
  <material id="2" name="steel"/>
  <material id="3" name="water"/>
</materials>
