<?php
// Runs php-memcached's commands against HOST PORT in both protocols, and fails at the first wrong answer.

function expect($actual, $expected): void {
    if ($actual !== $expected) {
        throw new Exception('expected ' . json_encode($expected) . ' but got ' . json_encode($actual));
    }
}

foreach ([false, true] as $binary) {
    $client = new Memcached();
    $client->setOptions([
        Memcached::OPT_BINARY_PROTOCOL => $binary,
        Memcached::OPT_COMPRESSION => false,
        Memcached::OPT_TCP_NODELAY => true,
    ]);
    $client->addServer($argv[1], (int) $argv[2]);

    expect($client->flush(), true);
    expect($client->replace('text', 'x'), false);
    expect($client->add('text', 'b'), true);
    expect($client->add('text', 'y'), false);
    expect($client->append('text', 'c'), true);
    expect($client->prepend('text', 'a'), true);
    expect($client->touch('text', 100), true);

    $item = $client->get('text', null, Memcached::GET_EXTENDED);
    expect($item['value'], 'abc');
    expect($client->cas($item['cas'], 'text', 'first'), true);
    expect($client->cas($item['cas'], 'text', 'second'), false);
    expect($client->getResultCode(), Memcached::RES_DATA_EXISTS);

    $items = ['list' => [1, 2], 'fraction' => 1.5, 'count' => 10];
    expect($client->setMulti($items, 100), true);
    expect($client->getMulti([...array_keys($items), 'absent']), $items);
    expect($client->increment('count', 5), 15);
    expect($client->decrement('count', 20), 0);
    expect($client->delete('count'), true);
    expect($client->get('count'), false);
    expect($client->getResultCode(), Memcached::RES_NOTFOUND);

    expect(preg_match('/^1\.6\.\d+$/', current($client->getVersion())), 1);
    expect(current($client->getStats())['get_hits'] > 0, true);
}

echo "round complete\n";
