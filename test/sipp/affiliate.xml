<?xml version="1.0" encoding="UTF-8"?>
<!-- TS 24.379 9.2.1: follows its own affiliations, asks for a group, and is told each step. -->
<scenario name="affiliate">
  <send><![CDATA[
    SUBSCRIBE sip:participating@example.org SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch]
    [origin]
    Max-Forwards: 70
    From: <[identity]>;tag=s[pid]
    To: <[identity]>
    Call-ID: [call_id]
    CSeq: 1 SUBSCRIBE
    Contact: <sip:handset@[line];transport=[transport]>
    Event: presence
    Accept: application/pidf+xml
    Expires: 4294967295
    Content-Type: application/vnd.3gpp.mcptt-info+xml
    Content-Length: [len]

    <?xml version="1.0" encoding="UTF-8"?>
    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-request-uri type="Normal"><mcpttURI>[user]</mcpttURI></mcptt-request-uri>
    </mcptt-Params></mcpttinfo>
  ]]></send>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="Expires:" regexp="^ *4294967295$" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="To:" regexp=";tag=." check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Contact:" regexp="sip:.*127\.0\.0\.1:[0-9]+" check_it="true" assign_to="_"/>
    </action>
  </recv>
  <recv request="NOTIFY">
    <action>
      <ereg search_in="hdr" header="Event:" regexp="^ *presence$" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Subscription-State:" regexp="^ *active;expires=[0-9]+$" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Content-Type:" regexp="^ *application/pidf\+xml$" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="entity=.([^ ]+\.org)" check_it="true" assign_to="_,entity"/>
      <ereg search_in="body" regexp="tuple id=.(urn:uuid:[-0-9a-f]+)" check_it="true" assign_to="_,tuple"/>
      <ereg search_in="body" regexp="affiliation " check_it_inverse="true" assign_to="_"/>
      <log message="entity=[$entity]"/>
      <log message="tuple=[$tuple]"/>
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

  <!-- SIPp takes what stands before /// as part of another Call-ID of the same run. -->
  <send><![CDATA[
    PUBLISH sip:participating@example.org SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch]
    [origin]
    Max-Forwards: 70
    From: <[identity]>;tag=p[pid]
    To: <[identity]>
    Call-ID: publish///[call_id]
    CSeq: 1 PUBLISH
    Event: presence
    Expires: 4294967295
    Content-Type: multipart/mixed;boundary="a part"
    Content-Length: [len]

    --a part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <?xml version="1.0" encoding="UTF-8"?>
    <i:mcpttinfo xmlns:i="urn:3gpp:ns:mcpttInfo:1.0"><i:mcptt-Params>
    <i:mcptt-request-uri type="Normal"><i:mcpttURI>[user]</i:mcpttURI></i:mcptt-request-uri>
    </i:mcptt-Params></i:mcpttinfo>
    --a part
    Content-Type: application/pidf+xml

    <?xml version="1.0" encoding="UTF-8"?>
    <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="[user]">
    <tuple id="[client]"><status><m:affiliation group="[group]"/></status></tuple>
    <m:p-id>first-wish</m:p-id>
    </presence>
    --a part--
  ]]></send>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="SIP-ETag:" regexp="[^ ]+" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Expires:" regexp="^ *4294967295$" check_it="true" assign_to="_"/>
    </action>
  </recv>
  <recv request="NOTIFY">
    <action>
      <ereg search_in="body" regexp="status=.affiliating" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="p-id.first-wish" check_it="true" assign_to="_"/>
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
  <recv request="NOTIFY">
    <action>
      <ereg search_in="body" regexp="status=.affiliated" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="expires=.[0-9]{4}-[0-9]{2}-[0-9]{2}T" check_it="true" assign_to="_"/>
      <ereg search_in="body" regexp="group=.([^ ]+\.org)" check_it="true" assign_to="_,affiliated"/>
      <log message="affiliated=[$affiliated]"/>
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
