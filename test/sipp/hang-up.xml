<?xml version="1.0" encoding="UTF-8"?>
<!-- Leaves the call that call.xml started. -->
<scenario name="hang up">
  <send><![CDATA[
    BYE [target] SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch]
    Max-Forwards: 70
    From: <[identity]>;tag=caller
    To: <sip:participating@example.org>;tag=[tag]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Content-Length: 0

  ]]></send>
  <recv response="200"/>
</scenario>
