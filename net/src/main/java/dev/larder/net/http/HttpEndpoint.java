package dev.larder.net.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.larder.net.runtime.Futures;
import dev.larder.net.runtime.Transport;
import dev.larder.net.security.Access;
import dev.larder.net.security.Login;
import dev.larder.net.security.ServerTls;
import dev.larder.net.security.Users;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerKeepAliveHandler;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import io.netty.handler.timeout.ReadTimeoutException;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Base64;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A small HTTP server on a thread of its own, so that a slow route never holds up the cache. */
public final class HttpEndpoint implements AutoCloseable {
    /**
     * One request, with its path decoded.
     *
     * @param bytePath the path with one character for each byte, for routes that end in a key
     * @param hasToken whether it came with a bearer token that the routes accept
     */
    public record Request(
            String method, String path, String bytePath, byte[] body, boolean hasToken, boolean onLoopback) {}

    public record Response(int status, String contentType, byte[] body) {
        public static Response text(int status, String text) {
            return new Response(status, "text/plain; charset=utf-8", (text + "\n").getBytes(UTF_8));
        }
    }

    /** What a server answers. */
    public interface Routes {
        /** Gives null if the path is unknown. A route that takes long must not block, or it holds up other connections. */
        CompletableFuture<@Nullable Response> answer(Request request);

        /** A good token also stands in for a login. */
        default boolean acceptsToken(String token) {
            return false;
        }
    }

    private static final Logger LOG = LoggerFactory.getLogger(HttpEndpoint.class);
    private static final int MAX_BODY_BYTES = 64 << 10;
    private static final int MAX_CONNECTIONS = 256;
    private static final int IDLE_SECONDS = 60;
    private static final Pattern LOOPBACK_HOST =
            Pattern.compile("(localhost|127(\\.\\d{1,3}){3}|\\[::1])(:\\d+)?", Pattern.CASE_INSENSITIVE);

    private final EventLoopGroup group = Transport.NIO.newGroup("http", 1);
    private final Routes routes;
    private final Access access;
    private int connections;

    public HttpEndpoint(Routes routes, Access access) {
        this.routes = routes;
        this.access = access;
    }

    public InetSocketAddress listen(InetSocketAddress address) throws IOException {
        var bootstrap = new ServerBootstrap()
                .group(group)
                .channelFactory((ChannelFactory<ServerChannel>) () -> Transport.NIO.newListener(address))
                .option(ChannelOption.SO_REUSEADDR, true)
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        accept(channel, address.getAddress().isLoopbackAddress());
                    }
                });
        return (InetSocketAddress) Transport.bound(bootstrap.bind(address)).localAddress();
    }

    private void accept(Channel channel, boolean onLoopback) {
        channel.closeFuture().addListener(closed -> connections--);
        if (++connections > MAX_CONNECTIONS) {
            channel.close();
            return;
        }
        ServerTls tls = access.tls();
        if (tls != null) {
            channel.pipeline().addLast(tls.newHandler(channel));
        }
        channel.pipeline()
                .addLast(
                        new ReadTimeoutHandler(IDLE_SECONDS),
                        new HttpServerCodec(),
                        new HttpServerKeepAliveHandler(),
                        new HttpObjectAggregator(MAX_BODY_BYTES),
                        new Handler(onLoopback));
    }

    @Override
    public void close() {
        group.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    }

    private final class Handler extends SimpleChannelInboundHandler<FullHttpRequest> {
        private final boolean onLoopback;

        /** Completes when the replies to all requests so far have been written. */
        private CompletableFuture<?> answered = Futures.done();

        private int unanswered;

        Handler(boolean onLoopback) {
            this.onLoopback = onLoopback;
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, FullHttpRequest request) {
            boolean keepAlive = request.decoderResult().isSuccess() && HttpUtil.isKeepAlive(request);
            unanswered++;
            answered = answered.thenCombine(answer(request), (earlier, response) -> response)
                    .thenAcceptAsync(response -> write(context, response, keepAlive), context.executor())
                    .whenCompleteAsync(
                            (written, failure) -> {
                                unanswered--;
                                if (failure != null) {
                                    exceptionCaught(context, Futures.cause(failure));
                                }
                                channelWritabilityChanged(context);
                            },
                            context.executor());
            channelWritabilityChanged(context);
        }

        private void write(ChannelHandlerContext context, Response response, boolean keepAlive) {
            var reply = new DefaultFullHttpResponse(
                    HttpVersion.HTTP_1_1,
                    HttpResponseStatus.valueOf(response.status()),
                    Unpooled.wrappedBuffer(response.body()));
            reply.headers()
                    .set(HttpHeaderNames.CONTENT_TYPE, response.contentType())
                    .set(HttpHeaderNames.CONTENT_LENGTH, response.body().length)
                    .set(HttpHeaderNames.CACHE_CONTROL, "no-store")
                    .set("x-content-type-options", "nosniff")
                    .set(
                            HttpHeaderNames.CONTENT_SECURITY_POLICY,
                            "default-src 'self'; base-uri 'none'; frame-ancestors 'none'");
            if (response.status() == 401) {
                reply.headers()
                        .set(
                                HttpHeaderNames.WWW_AUTHENTICATE,
                                access.users() == null ? "Bearer" : "Basic realm=\"Larder\", charset=\"UTF-8\"");
            }
            HttpUtil.setKeepAlive(reply, keepAlive);
            context.writeAndFlush(reply);
        }

        private CompletableFuture<Response> answer(FullHttpRequest request) {
            if (request.decoderResult().isFailure()) {
                return completedFuture(Response.text(400, "malformed request"));
            }
            if (onLoopback && isForeign(request.headers())) {
                return completedFuture(
                        Response.text(403, "this listener is on loopback, and refuses a foreign Host or Origin"));
            }
            String path;
            try {
                path = new QueryStringDecoder(request.uri()).path();
            } catch (IllegalArgumentException e) {
                return completedFuture(Response.text(400, "malformed path"));
            }
            String[] credentials =
                    request.headers().get(HttpHeaderNames.AUTHORIZATION, "").split(" +", 2);
            boolean hasToken = credentials.length == 2
                    && credentials[0].equalsIgnoreCase("Bearer")
                    && routes.acceptsToken(credentials[1]);
            if (!path.equals("/healthz") && !hasToken && !isLoggedIn(credentials)) {
                return completedFuture(Response.text(401, "log in with a user and password of the cache"));
            }
            String method = request.method().equals(HttpMethod.HEAD)
                    ? "GET"
                    : request.method().name();
            String bytePath = new QueryStringDecoder(request.uri(), ISO_8859_1).path();
            return routes.answer(new Request(
                            method, path, bytePath, ByteBufUtil.getBytes(request.content()), hasToken, onLoopback))
                    .thenApply(response -> response != null ? response : Response.text(404, "no such route"));
        }

        private boolean isLoggedIn(String[] header) {
            Users users = access.users();
            if (users == null) {
                return true;
            }

            try {
                String both =
                        header.length < 2 ? "" : new String(Base64.getDecoder().decode(header[1]), ISO_8859_1);
                String[] parts = both.split(":", 2);
                return header[0].equalsIgnoreCase("Basic")
                        && parts.length == 2
                        && users.accepts(new Login(parts[0], parts[1]));
            } catch (IllegalArgumentException notBase64) {
                return false;
            }
        }

        /** A web page can make a browser send requests to loopback, but cannot forge these two headers. */
        private static boolean isForeign(HttpHeaders headers) {
            String host = headers.get(HttpHeaderNames.HOST, "localhost");
            String origin = headers.get(HttpHeaderNames.ORIGIN);
            return !LOOPBACK_HOST.matcher(host).matches() || (origin != null && !origin.endsWith("://" + host));
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            context.channel().config().setAutoRead(context.channel().isWritable() && unanswered == 0);
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            if (!(cause instanceof IOException
                    || cause instanceof ReadTimeoutException
                    || cause.getCause() instanceof SSLException)) {
                LOG.warn("an HTTP request failed: {}", cause.toString());
            }
            context.close();
        }
    }
}
