<?xml version="1.0" encoding="UTF-8"?>
<!-- TS 24.379 10.1.1.2.1.1: starts a prearranged group call. hang-up.xml ends it. -->
<scenario name="call">
  <send><![CDATA[
    INVITE sip:participating@example.org SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch]
    [origin]
    Max-Forwards: 70
    From: <[identity]>;tag=caller
    To: <sip:participating@example.org>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:handset@[line];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    Supported: timer
    Session-Expires: 1800
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=caller 1 1 IN IP4 127.0.0.1
    s=-
    c=IN IP4 127.0.0.1
    t=0 0
    m=audio [speech] RTP/AVP 99
    i=speech
    a=rtpmap:99 AMR-WB/16000
    a=fmtp:99 octet-align=1
    m=application [floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=3

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <?xml version="1.0" encoding="UTF-8"?>
    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>prearranged</session-type>
    <mcptt-request-uri type="Normal"><mcpttURI>[group]</mcpttURI></mcptt-request-uri>
    <mcptt-client-id type="Normal"><mcpttString>[client]</mcpttString></mcptt-client-id>
    </mcptt-Params></mcpttinfo>
    --part--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="200" rrs="true">
    <action>
      <ereg search_in="hdr" header="Contact:" regexp=";\+g\.3gpp\.mcptt(;|$)" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Contact:" regexp=";\+g\.3gpp\.icsi-ref=.urn%3Aurn-7%3A3gpp-service\.ims\.icsi\.mcptt" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Contact:" regexp=";isfocus(;|$)" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Contact:" regexp="(sip:[-.:;=@_[:alnum:]]+)" check_it="true" assign_to="_,target"/>
      <ereg search_in="hdr" header="To:" regexp=";tag=([^;]+)" check_it="true" assign_to="_,tag"/>
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="sip:[a-z]+@example\.org" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Require:" regexp="timer" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Session-Expires:" regexp="^ *1800;refresher=uac$" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="c=IN IP4 127\.0\.0\.1[[:space:]]" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="m=audio ([0-9]+) RTP/AVP 99[[:space:]]" check_it="true" assign_to="_,speech"/>
      <ereg search_in="body" regexp="a=rtpmap:99 AMR-WB/16000" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="a=fmtp:99 [[:print:]]*octet-align=1" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="m=application ([0-9]+) udp MCPTT" check_it="true" assign_to="_,floor"/>
      <ereg search_in="body" regexp="a=fmtp:MCPTT mc_priority=3[[:space:]]" check_it="true" assign_to="_"/>
      <log message="call=[call_id]"/>
      <log message="target=[$target]"/>
      <log message="tag=[$tag]"/>
      <log message="speech=[$speech]"/>
      <log message="floor=[$floor]"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch]
    Max-Forwards: 70
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0

  ]]></send>
</scenario>
