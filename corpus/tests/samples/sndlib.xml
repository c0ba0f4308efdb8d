<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="A"><coordinates><x>7.4</x><y>46.9</y></coordinates></node>
   <node id="B"><coordinates><x>12.5</x><y>41.9</y></coordinates></node>
   <node id="C"><coordinates><x>10.7</x><y>59.9</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>A</source><target>B</target>
    <preInstalledModule><capacity>1000.0</capacity><cost>0.0</cost></preInstalledModule></link>
   <link id="L2"><source>A</source><target>C</target></link>
  </links>
 </networkStructure>
 <demands><demand id="D1"><source>B</source><target>C</target></demand></demands>
</network>
