<?xml version="1.0"?>
<?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
 <Styles>
  <Style ss:ID="order"><NumberFormat ss:Format="&quot;SO-&quot;000"/></Style>
  <Style ss:ID="bold" ss:Parent="order"><Font ss:Bold="1"/></Style>
  <Style ss:ID="long"><NumberFormat ss:Format="Scientific"/></Style>
  <Style ss:ID="fixed"><NumberFormat ss:Format="Fixed"/></Style>
  <Style ss:ID="padded"><NumberFormat ss:Format="00000"/></Style>
  <Style ss:ID="pieces"><NumberFormat ss:Format="0\ &quot;pcs&quot;"/></Style>
  <Style ss:ID="month"><NumberFormat ss:Format="mmm\-yy"/></Style>
  <Style ss:ID="moment"><NumberFormat ss:Format="dd\.mm\.yyyy\ hh:mm"/></Style>
  <Style ss:ID="clock"><NumberFormat ss:Format="Medium Time"/></Style>
  <Style ss:ID="hours"><NumberFormat ss:Format="[h]:mm"/></Style>
 </Styles>
 <Worksheet ss:Name="Wave"><Table>
  <Column ss:StyleID="order"/>
  <Row><Cell ss:MergeAcross="5"><Data ss:Type="String">Monday's wave</Data></Cell></Row>
  <Row ss:Index="3">
   <Cell><Data ss:Type="String">Order</Data></Cell><Cell><Data ss:Type="String">SKU</Data></Cell>
   <Cell><Data ss:Type="String">Qty</Data></Cell><Cell><Data ss:Type="String">Zone</Data></Cell>
   <Cell><Data ss:Type="String">Due</Data></Cell><Cell><Data ss:Type="String">Note</Data></Cell>
  </Row>
  <Row>
   <Cell ss:MergeDown="1" ss:StyleID="bold"><Data ss:Type="Number">7</Data></Cell>
   <Cell ss:StyleID="long"><Data ss:Type="Number">5901234123457</Data></Cell>
   <Cell><Data ss:Type="Number">1200</Data></Cell><Cell><Data ss:Type="String">A</Data></Cell>
   <Cell ss:StyleID="moment"><Data ss:Type="DateTime">2026-03-02T08:30:00.000</Data></Cell>
   <Cell><Data ss:Type="String">two&#10;lines</Data></Cell>
  </Row>
  <Row>
   <Cell ss:Index="2" ss:StyleID="month"><Data ss:Type="DateTime">2026-03-01T00:00:00.000</Data></Cell>
   <Cell ss:Formula="=2*2"><Data ss:Type="Number">4</Data></Cell>
   <Cell><Data ss:Type="String">B</Data></Cell>
   <Cell ss:StyleID="clock"><Data ss:Type="DateTime">1899-12-31T09:15:00.000</Data></Cell>
   <Cell ss:Formula="=NA()"><Data ss:Type="Error">#N/A</Data></Cell>
  </Row>
  <Row ss:Hidden="1">
   <Cell><Data ss:Type="Number">8</Data></Cell>
   <Cell><Data ss:Type="String">crème  brûlée</Data><Comment><ss:Data>check this</ss:Data></Comment></Cell>
   <Cell ss:StyleID="pieces"><Data ss:Type="Number">3</Data></Cell>
   <Cell ss:MergeAcross="1"><Data ss:Type="String">A</Data></Cell>
   <Cell ss:Formula="=&quot;&quot;"><Data ss:Type="String"></Data></Cell>
  </Row>
  <Row>
   <Cell><Data ss:Type="Number">9</Data></Cell>
   <Cell ss:StyleID="fixed"><Data ss:Type="Number">1.1000000000000001</Data></Cell>
   <Cell><Data ss:Type="Number">2</Data></Cell><Cell><Data ss:Type="String">B</Data></Cell>
   <Cell ss:StyleID="hours"><Data ss:Type="DateTime">1900-01-01T01:00:00.000</Data></Cell>
  </Row>
  <Row>
   <Cell><Data ss:Type="Number">10</Data></Cell>
   <Cell ss:StyleID="padded"><Data ss:Type="Number">42</Data></Cell>
   <Cell><Data ss:Type="Number">1</Data></Cell><Cell><Data ss:Type="String">A</Data></Cell>
   <Cell ss:Index="6" ss:Formula="=1/0"><Data ss:Type="Error">#DIV/0!</Data></Cell>
  </Row>
 </Table></Worksheet>
 <Worksheet ss:Name="Old">
  <Table><Row><Cell><Data ss:Type="String">Order</Data></Cell><Cell><Data ss:Type="String">SKU</Data></Cell>
   <Cell><Data ss:Type="String">Qty</Data></Cell><Cell><Data ss:Type="String">Zone</Data></Cell></Row></Table>
  <WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible></WorksheetOptions>
 </Worksheet>
</Workbook>
