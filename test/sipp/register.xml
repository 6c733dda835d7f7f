<?xml version="1.0" encoding="UTF-8"?>
<!-- A direct client registers its contact. That alone authorises nothing. -->
<scenario name="register">
  <send><![CDATA[
    REGISTER sip:example.org SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch];rport
    Max-Forwards: 70
    From: <[identity]>;tag=r[pid]
    To: <[identity]>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:handset@[line];transport=[transport]>;+g.3gpp.mcptt
    Expires: 600
    Content-Length: 0

  ]]></send>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="Contact:" regexp="sip:handset@.*;expires=600" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Via:" regexp="rport=[0-9]+" check_it="true" assign_to="_"/>
    </action>
  </recv>
</scenario>
