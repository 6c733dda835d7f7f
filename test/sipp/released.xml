<?xml version="1.0" encoding="UTF-8"?>
<!-- The server ends the call that answer.xml accepted. -->
<scenario name="released">
  <recv request="BYE">
    <action>
      <ereg search_in="msg" regexp="^BYE sip:handset@127\.0\.0\.1:" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="To:" regexp=";tag=member$" check_it="true" assign_to="_"/>
      <log message="call=[call_id]"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
</scenario>
