<?xml version="1.0" encoding="UTF-8"?>
<!-- TS 24.379 6.3.2.2.3: a member is invited, and answers at once. released.xml takes the BYE. -->
<scenario name="answer">
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Contact:" regexp=";\+g\.3gpp\.mcptt(;|$)" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Contact:" regexp=";\+g\.3gpp\.icsi-ref=.urn%3Aurn-7%3A3gpp-service\.ims\.icsi\.mcptt" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Contact:" regexp=";isfocus(;|$)" check_it="true" assign_to="_"/>
      <ereg search_in="msg" regexp="Accept-Contact: \*;\+g\.3gpp\.mcptt;require;explicit" check_it="true" assign_to="_"/>
      <ereg search_in="msg" regexp="Accept-Contact: \*;\+g\.3gpp\.icsi-ref=[^;]+icsi\.mcptt.;require;explicit" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="P-Asserted-Identity:" regexp="sip:terminating@example\.org" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="P-Asserted-Service:" regexp="^ *urn:urn-7:3gpp-service\.ims\.icsi\.mcptt$" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Answer-Mode:" regexp="^ *Auto$" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Supported:" regexp="timer" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Content-Type:" regexp="^ *multipart/mixed" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="c=IN IP4 127\.0\.0\.1[[:space:]]" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="m=audio ([0-9]+) RTP/AVP 99[[:space:]]" check_it="true" assign_to="_,speech"/>
      <ereg search_in="body" regexp="a=rtpmap:99 AMR-WB/16000" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="a=fmtp:99 [[:print:]]*octet-align=1" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="m=application ([0-9]+) udp MCPTT" check_it="true" assign_to="_,floor"/>
      <ereg search_in="body" regexp="Content-Type: application/vnd\.3gpp\.mcptt-info\+xml" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="session-type.prearranged" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="mcptt-request-uri type=.Normal..[[:space:]]*.mcpttURI.([-:@.a-z0-9]+)" check_it="true" assign_to="_,invited"/>
      <ereg search_in="body" regexp="mcptt-calling-user-id type=.Normal..[[:space:]]*.mcpttURI.([-:@.a-z0-9]+)" check_it="true" assign_to="_,caller"/>
      <ereg search_in="body" regexp="mcptt-calling-group-id type=.Normal..[[:space:]]*.mcpttURI.([-:@.a-z0-9]+)" check_it="true" assign_to="_,group"/>
      <log message="call=[call_id]"/>
      <log message="invited=[$invited]"/>
      <log message="caller=[$caller]"/>
      <log message="group=[$group]"/>
      <log message="speech=[$speech]"/>
      <log message="floor=[$floor]"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [answerer]
    [last_From:]
    [last_To:];tag=member
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:handset@[line];transport=[transport]>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"
    Require: timer
    Session-Expires: 1800;refresher=uas
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=member 1 1 IN IP4 127.0.0.1
    s=-
    c=IN IP4 127.0.0.1
    t=0 0
    m=audio [speech] RTP/AVP 99
    i=speech
    a=rtpmap:99 AMR-WB/16000
    a=fmtp:99 octet-align=1
    m=application [floor] udp MCPTT
  ]]></send>
  <recv request="ACK">
    <action>
      <ereg search_in="hdr" header="To:" regexp=";tag=member$" check_it="true" assign_to="_"/>
    </action>
  </recv>
</scenario>
