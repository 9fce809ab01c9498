"""A gRPC server that passes calls on to a real server, but lacks or changes some of them."""

import concurrent.futures
import contextlib

import grpc

CALLS_SINCE_0_2 = ["ListParameters", "MergeSpec", "ReadTable", "ReadTree"]
CALLS_FOR_COLLECTIONS = ["FitEnsemble", "ReadTrees", "SelectTreeFiles", "UploadSpecPart"]
CALLS_SINCE_0_2 += CALLS_FOR_COLLECTIONS
CALLS_SINCE_0_2 += ["ReadWaveform"]


@contextlib.contextmanager
def relay(address, lacks=(), **replacements):
    """Gives the relay's address. The calls named in `lacks` are UNIMPLEMENTED.

    A replacement is called with the request's bytes, the call's context, and a function that sends
    a request to the real server and yields its replies. It yields the bytes of each reply.
    """
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:

        class Relay(grpc.GenericRpcHandler):
            def service(self, details):
                name = details.method.rpartition("/")[2]
                if name in lacks:
                    return None
                forward = channel.unary_stream(details.method)
                replace = replacements.get(name, lambda request, *_: forward(request))

                def handle(request, context):
                    try:
                        yield from replace(request, context, forward)
                    except grpc.RpcError as error:
                        context.abort(error.code(), error.details())

                return grpc.unary_stream_rpc_method_handler(handle)

        options = [("grpc.max_receive_message_length", -1)]
        server = grpc.server(concurrent.futures.ThreadPoolExecutor(2), [Relay()], options=options)
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        try:
            yield f"127.0.0.1:{port}"
        finally:
            server.stop(None).wait()
