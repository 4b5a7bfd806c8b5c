<?php
// Laravel's cache, tags, lock and limiters, and Symfony's lock. Arguments: host, port.
foreach (['Illuminate/Cache', 'Illuminate/Container', 'Illuminate/Redis', 'Symfony/Component/Lock'] as $component) {
    require "/usr/share/php/$component/autoload.php";
}

function check($expected, $actual)
{
    if ($expected !== $actual) {
        throw new Exception('expected ' . var_export($expected, true) . ', got ' . var_export($actual, true));
    }
}

// As in a new application, the cache has database 1.
$server = ['host' => $argv[1], 'port' => $argv[2]];
$redis = new Illuminate\Redis\RedisManager(
    new Illuminate\Container\Container(),
    'phpredis',
    ['default' => $server + ['database' => 0], 'cache' => $server + ['database' => 1]]
);
$cache = new Illuminate\Cache\Repository(new Illuminate\Cache\RedisStore($redis, 'app', 'cache'));
$redis->set('queued', 'stays');

check(true, $cache->add('page', 'first', 60));
check(false, $cache->add('page', 'second', 60));
$many = array_combine(range('a', 'p'), range('A', 'P'));
check(true, $cache->putMany($many, 60));
check($many, $cache->many(array_keys($many)));

$cache->tags(['people', 'authors'])->put('ann', 'Ann', 60);
check('Ann', $cache->tags(['people', 'authors'])->get('ann'));
$cache->tags(['authors'])->flush();
check(null, $cache->tags(['people', 'authors'])->get('ann'));

$lock = $cache->lock('report', 60);
check([true, false], [$lock->get(), $cache->lock('report', 60)->get()]);
check([true, true], [$lock->release(), $cache->lock('report', 60)->get()]);

$limiter = new Illuminate\Cache\RateLimiter($cache);
$throttle = new Illuminate\Redis\Limiters\DurationLimiter($redis->connection(), 'mail', 3, 600);
foreach ([true, true, true, false] as $allowed) {
    check($allowed, $limiter->attempt('login', 3, fn () => true, 600));
    check($allowed, $throttle->acquire());
}

$cache->flush();
check([null, 'stays'], [$cache->get('page'), $redis->get('queued')]);

$locks = new Symfony\Component\Lock\LockFactory(new Symfony\Component\Lock\Store\RedisStore($redis->connection()->client()));
[$first, $second] = [$locks->createLock('invoice'), $locks->createLock('invoice')];
check([true, false], [$first->acquire(), $second->acquireRead()]);
$first->refresh();
$first->release();
check([true, true], [$second->acquireRead(), $first->acquireRead()]);
echo "round complete\n";
