<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>packetgui</id>
  <metadata_license>MIT</metadata_license>
  <project_license>MIT</project_license>
  <name>packetgui</name>
  <summary>Packet radio terminal for AX.25</summary>
  <summary xml:lang="de">Packet-Radio-Terminal für AX.25</summary>
  <summary xml:lang="pl">Terminal Packet Radio dla AX.25</summary>
  <description>
    <p>A terminal for radio amateurs, in the tradition of Graphic Packet and SP: channels on the function keys, a monitor, a heard list, mail, file transfers and a logbook.</p>
    <p xml:lang="de">Ein Terminal für Funkamateure, in der Tradition von Graphic Packet und SP: Kanäle auf den Funktionstasten, Monitor, MHeard-Liste, Mail, Dateiübertragung und Logbuch.</p>
    <p xml:lang="pl">Terminal dla krótkofalowców, w tradycji programów Graphic Packet i SP: kanały pod klawiszami funkcyjnymi, monitor, lista słyszanych stacji, poczta, przesyłanie plików i dziennik łączności.</p>
    <p>It works with a hostmode TNC, a KISS TNC or a sound card. On a simulated frequency you can practise without a radio.</p>
    <p xml:lang="de">Es arbeitet mit einem Hostmode-TNC, einem KISS-TNC oder einer Soundkarte. Auf einer simulierten Frequenz lässt sich ohne Funkgerät üben.</p>
    <p xml:lang="pl">Współpracuje z TNC w trybie hostmode lub KISS oraz z kartą dźwiękową. Na symulowanej częstotliwości można ćwiczyć bez radiostacji.</p>
  </description>
  <launchable type="desktop-id">packetgui.desktop</launchable>
  <provides>
    <binary>packetgui</binary>
  </provides>
  <content_rating type="oars-1.1">
    <content_attribute id="social-chat">intense</content_attribute>
  </content_rating>
</component>
