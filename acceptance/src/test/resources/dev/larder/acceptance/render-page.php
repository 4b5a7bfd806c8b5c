<?php
// Prints "cached" or "parsed", for where the page came from, and then its HTML.

use MediaWiki\MediaWikiServices;

require_once getenv( 'MW_INSTALL_PATH' ) . '/maintenance/Maintenance.php';

class RenderPage extends Maintenance {
	public function execute() {
		$services = MediaWikiServices::getInstance();
		$page = $services->getWikiPageFactory()->newFromTitle( Title::newFromText( $this->getArg( 0 ) ) );
		$options = ParserOptions::newFromAnon();
		$cached = $services->getParserCache()->get( $page, $options );
		echo $cached ? "cached\n" : "parsed\n";
		echo ( $cached ?: $page->getParserOutput( $options ) )->getRawText();
	}
}

$maintClass = RenderPage::class;
require_once RUN_MAINTENANCE_IF_MAIN;
